import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join, sep } from 'node:path';
import { FileDigests } from '../engine/file-digests.js';
import { readState } from '../engine/state-file.js';
import { orUndefined } from '../support/attempt.js';
import { getOrCreate } from '../support/collections.js';
import { digest } from '../support/digest.js';
import { type FileStats, slimStats, statIfPresent } from '../support/file-status.js';
import { PACKAGES, packageAround, packageCandidates } from '../support/package-folders.js';
import { isWithin, toPosixPath } from '../support/paths.js';
import { loadHistory } from './load-history.js';

/** A package that the build's code names: its folder, or the name that Node will look up from a folder. */
export type PackageImport = { readonly root: string } | { readonly name: string; readonly from: string };

interface Package {
  readonly digest: string;
  /** The real folders of the installed packages that it depends on. */
  readonly dependencies: readonly string[];
}

interface PackageFile {
  readonly path: string;
  readonly stats: FileStats;
}

const CODE = /\.(?:[cm]?[jt]s|json|node)$/;
const NOT_SHIPPED = new Set([PACKAGES, '.git', '.cache', '.trellis']);
const DEPENDENCY_KEYS = ['dependencies', 'optionalDependencies', 'peerDependencies'];
/** The watcher checks each path after every edit, so of a larger installed package it gets only the manifest. */
const MOST_FILES_WATCHED = 200;

/**
 * The packages that one load of a build imports, with all that they depend on. No other part of node_modules is
 * listed, and a file whose size and times are unchanged is not read again.
 */
export class ImportedPackages {
  readonly #rootDir: string;
  readonly #stateDir: string;
  readonly #onRead: ((path: string) => void) | undefined;
  readonly #packages = new Map<string, Package>();
  readonly #code = new Set<string>();
  #digests: FileDigests | undefined;

  constructor(rootDir: string, stateDir: string, onRead?: (path: string) => void) {
    this.#rootDir = rootDir;
    this.#stateDir = stateDir;
    this.#onRead = onRead;
  }

  /** Whether this is a script that {@link digestOf} has covered. */
  hasCode(path: string): boolean {
    return this.#code.has(path);
  }

  /** The same wherever they are installed. It throws if one has changed since Node may have loaded it. */
  async digestOf(imports: readonly PackageImport[]): Promise<string> {
    if (imports.length === 0) return '';
    const numbers = new Map<string, number>();
    const numberOf = (root: string): number => getOrCreate(numbers, root, () => numbers.size);
    const roots = imports.flatMap((each) => ('root' in each ? each.root : (this.#find(each.name, each.from) ?? [])));
    const lines = [roots.map(numberOf).join()];
    // The map grows as dependencies are numbered.
    for (const root of numbers.keys()) {
      const found = this.#packages.get(root) ?? (await this.#read(root));
      this.#packages.set(root, found);
      lines.push(`${found.digest} ${found.dependencies.map(numberOf).join()}`);
    }
    // The project's lock is not held yet, so another build may be saving the same.
    orUndefined(() => this.#digests?.save());
    return digest(lines.join('\n'));
  }

  async #read(root: string): Promise<Package> {
    const isInstalled = packageAround(root) !== undefined;
    const manifestFile = join(root, 'package.json');
    const folders: string[] = [];
    const files = listFiles(root, isInstalled, folders);
    this.#onRead?.(manifestFile);
    if (!isInstalled || files.length <= MOST_FILES_WATCHED) {
      for (const path of [...folders, ...files.map((file) => file.path)]) this.#onRead?.(path);
    }

    this.#digests ??= new FileDigests(join(this.#stateDir, 'package-digests.json'));
    const contents = await this.#digests.ofAll(files);
    const [code, data] = [[] as string[], [] as string[]];
    files.forEach(({ path }, index) => {
      const isCode = CODE.test(path);
      if (isCode) this.#code.add(path);
      (isCode ? code : data).push(`${toPosixPath(path.slice(root.length))}\0${contents[index]}`);
    });
    const codeDigest = digest(code.join('\n'));
    loadHistory.checkPackage(root, codeDigest);

    const manifest = readState<Record<string, object | undefined>>(manifestFile);
    const names = new Set(DEPENDENCY_KEYS.flatMap((key) => Object.keys(manifest?.[key] ?? {})));
    // A task's key does not hold Trellis's own code, whether the build file imports it or a package does.
    names.delete('trellis-build');
    const dependencies = [...names].flatMap((name) => this.#find(name, root) ?? []);
    return { digest: digest([codeDigest, ...data].join('\n')), dependencies };
  }

  #find(name: string, from: string): string | undefined {
    const candidates = packageCandidates(name, from);
    const found = candidates.find(existsSync);
    if (!found) return undefined;
    this.#onRead?.(join(found, 'package.json'));
    const root = realpathSync.native(found);
    // Node remembers where a name led, and pnpm upgrades a package by pointing its link elsewhere.
    loadHistory.checkPackage(candidates[0] + sep, root);
    // A linked package that holds the project would hold every source and output too.
    return !packageAround(root) && isWithin(root, realpathSync.native(this.#rootDir)) ? undefined : root;
  }
}

/** In a fixed order. A linked package is a working folder, whose hidden files are its tools' own. */
function listFiles(folder: string, isInstalled: boolean, folders: string[]): PackageFile[] {
  folders.push(folder);
  const entries = orUndefined(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries
    .filter(({ name }) => !NOT_SHIPPED.has(name) && (isInstalled || !name.startsWith('.')))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = folder + sep + entry.name;
      if (entry.isDirectory()) return listFiles(path, isInstalled, folders);
      const stats = orUndefined(() => statIfPresent(path));
      return stats?.isFile() ? [{ path, stats: slimStats(stats) }] : [];
    });
}
