import { readdirSync, type Stats } from 'node:fs';
import { basename, resolve, sep } from 'node:path';
import { isExcludedByDefault } from '../support/ant-pattern.js';
import { isTemporaryName } from '../support/atomic-file.js';
import { compareText, getOrCreate } from '../support/collections.js';
import { type FileStats, lstatIfPresent, slimStats, statIfPresent } from '../support/file-status.js';
import { displayPath } from '../support/paths.js';
import { TrellisError } from '../support/problem.js';
import { realPath } from '../support/real-path.js';
import { combineSelections } from '../support/selection.js';
import { nearestName } from '../support/suggest.js';
import type { FileRoot } from './file-source.js';
import { STATE_FOLDER } from './state-file.js';
import type { SourceFile, Task } from './task.js';
import type { ResultPath } from './task-result.js';

export interface ListedFile extends SourceFile {
  readonly stats: FileStats;
}

/** A folder that the patterns select. */
interface ListedFolder extends SourceFile {
  /** Whether nothing below it was listed. */
  readonly isEmpty: boolean;
}

interface Listing {
  readonly files: readonly ListedFile[];
  readonly folders: readonly ListedFolder[];
}

export interface ListingScope {
  readonly projectDir: string;
  /** Paths that a walk passes over: the task's own outputs. */
  readonly hidden: ReadonlySet<string>;
  pathsOf(task: Task): readonly ResultPath[];
  /** Told of a walk's steps, so that the same can be watched. */
  readonly observer?: WalkObserver;
}

export interface WalkObserver {
  /** Asked before a folder below the start is read. */
  enters(folder: string): boolean;
  follows(link: string): void;
}

/** Lists one task's files. Each root is read once, so the task works on the very list that was hashed. */
export class FileListing {
  readonly #scope: ListingScope;
  readonly #listed = new Map<string, Listing>();
  /** Each folder that was read, unless the task writes in it: when it or the link to it last changed, and how many names it held. */
  readonly folderStates = new Map<string, { readonly changed: string; readonly names: number }>();

  constructor(scope: ListingScope) {
    this.#scope = scope;
  }

  files(root: FileRoot): readonly ListedFile[] {
    return this.#starts(root).flatMap(({ path, only }) => {
      const { files } = this.#listOnce(path, root);
      const own = only && new Set(only);
      return own ? files.filter((file) => own.has(file.path)) : files;
    });
  }

  /** The selected folders that hold none of the files. */
  emptyFolders(root: FileRoot): readonly SourceFile[] {
    return this.#starts(root).flatMap(({ path, only }) => {
      const own = only && new Set(only);
      // A folder that a task claimed is empty for that task, whatever others have put in it.
      return this.#listOnce(path, root).folders.filter((folder) => (own ? own.has(folder.path + sep) : folder.isEmpty));
    });
  }

  /** A folder stays whole unless patterns pick among its files. */
  paths(root: FileRoot): readonly string[] {
    const picks = root.selections.some(({ include, exclude }) => include.length + exclude.length > 0);
    if (picks) return this.files(root).map((file) => file.path);
    return this.#starts(root).flatMap(({ path }) => (this.#statStart(path, root) ? [path] : []));
  }

  #starts({ origin }: FileRoot): readonly ResultPath[] {
    return typeof origin === 'string'
      ? [{ path: resolve(this.#scope.projectDir, origin) }]
      : this.#scope.pathsOf(origin);
  }

  #statStart(start: string, root: FileRoot): Stats | undefined {
    const stats = statIfPresent(start);
    if (stats || root.optional) return stats;
    throw missingInput(start, this.#scope.projectDir);
  }

  #listOnce(start: string, root: FileRoot): Listing {
    return getOrCreate(this.#listed, JSON.stringify({ ...root, origin: start }), () => this.#list(start, root));
  }

  #list(start: string, root: FileRoot): Listing {
    const startStats = this.#statStart(start, root);
    if (!startStats) return { files: [], folders: [] };
    const { hidden, observer } = this.#scope;
    const filter = combineSelections(root.selections);
    const files: ListedFile[] = [];
    const folders: ListedFolder[] = [];
    // The task's own outputs count too, or the folder that it makes for them would be a new input.
    let found = 0;
    const add = (path: string, name: string, stats: Stats): void => {
      const mode = root.mode ?? (stats.mode & 0o100 ? 0o755 : 0o644);
      files.push({ path, name, mode, stats: slimStats(stats) });
      found++;
    };
    const addFolder = (path: string, real: string, name: string, isEmpty: boolean): void => {
      const fullName = filter.select(name)?.slice(0, -1);
      if (!fullName) return;
      if (!hidden.has(path + sep) && !hidden.has(real + sep))
        folders.push({ path, name: fullName, mode: 0o755, isEmpty });
      found++;
    };

    const walk = (folder: string, realFolder: string, base: string, ancestors: readonly Stats[]): void => {
      const foundBefore = found;
      const entries = readdirSync(folder, { withFileTypes: true });
      const link = base === '' && realFolder !== folder ? lstatIfPresent(folder) : undefined;
      const changed = `${(ancestors.at(-1) as Stats).ctimeMs} ${link?.ctimeMs}`;
      this.folderStates.set(folder, { changed, names: entries.length });
      for (const entry of entries) {
        const path = folder + sep + entry.name;
        const name = base + entry.name;
        const real = entry.isSymbolicLink() ? realPath(path) : realFolder + sep + entry.name;
        const isHidden = hidden.size > 0 && (hidden.has(path) || hidden.has(real));
        if (entry.name === STATE_FOLDER || isTemporaryName(entry.name) || isHidden) {
          if (entry.name !== STATE_FOLDER) this.folderStates.delete(folder);
          found++;
          continue;
        }
        if (root.defaultExcludes && isExcludedByDefault(entry.name)) continue;
        // Asked ahead of the status where it can be. A folder must not be renamed as if it were a file.
        let selected = entry.isFile() ? filter.select(name) : undefined;
        if (selected === undefined && entry.isFile()) continue;
        if (entry.isSymbolicLink()) observer?.follows(path);
        const stats = statIfPresent(path);
        if (stats?.isDirectory()) {
          const isLoop =
            entry.isSymbolicLink() && ancestors.some(({ dev, ino }) => dev === stats.dev && ino === stats.ino);
          if (!isLoop && filter.enters(name) && observer?.enters(path) !== false)
            walk(path, real, `${name}/`, [...ancestors, stats]);
          continue;
        }
        selected ??= filter.select(name);
        if (selected === undefined) continue;
        if (stats?.isFile()) add(path, selected, stats);
        else if (!stats && entry.isSymbolicLink()) throw brokenLink(displayPath(this.#scope.projectDir, path));
      }
      addFolder(folder, realFolder, base, found === foundBefore);
    };

    if (startStats.isDirectory()) walk(start, realPath(start), '', [startStats]);
    else {
      const selected = filter.select(basename(start));
      if (selected !== undefined) add(start, selected, startStats);
    }
    return { files: files.sort(byName), folders: folders.sort(byName) };
  }
}

function byName(a: SourceFile, b: SourceFile): number {
  return compareText(a.name, b.name) || compareText(a.path, b.path);
}

function missingInput(path: string, projectDir: string): TrellisError {
  const parent = resolve(path, '..');
  const sibling = statIfPresent(parent)?.isDirectory() ? nearestName(basename(path), readdirSync(parent)) : undefined;
  const likely = sibling && sibling !== basename(path) && displayPath(projectDir, resolve(parent, sibling));
  return new TrellisError({
    code: 'not-found',
    message: `${displayPath(projectDir, path)} does not exist`,
    fix: likely
      ? `did you mean '${likely}'?`
      : 'create it, pass the task that makes it, or write { from: ..., optional: true } if it may be missing',
  });
}

function brokenLink(path: string): TrellisError {
  return new TrellisError({
    code: 'not-found',
    message: `${path} is a link to something that does not exist`,
    fix: 'mend the link, remove it, or exclude it',
  });
}
