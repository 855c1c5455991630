import { resolve } from 'node:path';
import { statIfPresent } from '../../support/file-status.js';
import { isWithin, pathAndParents } from '../../support/paths.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { FileDigests } from '../file-digests.js';
import { type FileRoot, isPathRoot } from '../file-source.js';
import type { Ledger } from '../outputs/ledger.js';
import { claimsDestination, ownFiles } from '../outputs/own-files.js';
import type { TaskNode } from '../task-graph.js';
import { rootAt } from '../task-inputs.js';
import type { Edit } from './loop-guard.js';
import { Places } from './places.js';
import { type Survey, type Surveyor, surveyPaths, surveyRoot } from './survey.js';

interface WatchedRoot {
  readonly root: FileRoot<string>;
  survey: Survey;
}

/** The build's top folder, and the digests that its tasks use too. */
interface Home {
  readonly rootDir: string;
  readonly digests: FileDigests;
}

export interface Look {
  readonly edits: readonly Edit[];
  /** Where the next edit could be. */
  readonly places: Places;
}

/** All that a build reads, with its state when it was last looked at. */
export class WatchedInputs {
  #home: Home;
  #roots = new Map<string, WatchedRoot>();
  #outputs: ReadonlySet<string> = new Set();
  #paths: ReadonlySet<string> = new Set();
  #pathSurvey: Survey = new Map();
  /** The files that tasks have listed since the last look. */
  readonly #listed = new Set<string>();
  /** The real paths that tasks have written since the last look. */
  readonly #written = new Set<string>();
  /** What the links in tasks' results lead to. */
  readonly #linked = new Set<string>();

  constructor(rootDir: string) {
    this.#home = { rootDir, digests: new FileDigests() };
  }

  /** Takes the declared inputs of these tasks: before they are read, or with the time at which reading began. */
  async declare(nodes: readonly TaskNode[], home: Home & { readonly ledger: Ledger }, readAt?: number): Promise<void> {
    this.#home = home;
    const { ledger } = home;
    // An output elsewhere may also hold the user's files, so it is watched like a source.
    const isInBuild = (output: string): boolean => ledger.folders.isInBuild(realPath(output));
    this.#outputs = new Set(
      nodes.flatMap((node) => [...node.outputs.filter(isInBuild), ...ownFiles(node, claimsDestination(node), ledger)]),
    );
    const read = nodes.flatMap(({ task, needs }) =>
      task.definition.service ? [] : needs.flatMap(({ outputs }) => outputs),
    );
    const roots = [
      ...nodes.flatMap((node) => this.#sourceRoots(node)),
      ...[...read, ...this.#linked].filter((path) => !this.#isOutput(path)).map(rootAt),
    ];
    const earlier = this.#roots;
    this.#roots = new Map();
    for (const root of roots) {
      const key = JSON.stringify(root);
      const known = this.#roots.get(key) ?? earlier.get(key);
      this.#roots.set(key, known ?? { root, survey: await surveyRoot(root, this.#outputs, this.#surveyor(readAt)) });
    }
  }

  /** Takes the paths that were found to be read, at some time since `readAt`. */
  async discover(paths: Iterable<string>, readAt: number): Promise<void> {
    const earlier = this.#paths;
    this.#paths = new Set([...paths].filter((path) => !this.#isOutput(path)));
    const kept = [...this.#pathSurvey].filter(([path]) => this.#paths.has(path));
    const added = [...this.#paths].filter((path) => !earlier.has(path));
    this.#pathSurvey = new Map([...kept, ...(await surveyPaths(added, this.#surveyor(readAt)))]);
  }

  noteListed(files: readonly { readonly path: string }[], links: readonly string[]): void {
    for (const { path } of files) this.#listed.add(path);
    for (const link of links) this.#linked.add(realPath(link));
  }

  noteWritten(path: string): void {
    this.#written.add(path);
  }

  /** What differs from the last look. After a build, so does a file that was changed and put back: a task may have read it between. */
  async look({ afterBuild }: { readonly afterBuild: boolean }): Promise<Look> {
    const surveyor = this.#surveyor();
    const edits = new Map<string, Edit>();
    const compare = (before: Survey, now: Survey): Survey => {
      for (const edit of differences(before, now, afterBuild)) edits.set(edit.path, edit);
      return now;
    };
    this.#pathSurvey = compare(this.#pathSurvey, await surveyPaths(this.#paths, surveyor));
    for (const watched of this.#roots.values()) {
      watched.survey = compare(watched.survey, await surveyRoot(watched.root, this.#outputs, surveyor));
      for (const path of watched.survey.keys()) this.#listed.delete(path);
    }
    // These came and went within one build.
    for (const path of this.#listed) {
      if (!this.#isOutput(path) && !statIfPresent(path)) edits.set(path, { path, change: 'removed' });
    }
    this.#listed.clear();
    return { edits: this.#withoutOwnWrites([...edits.values()]), places: surveyor.places };
  }

  /** What tasks wrote is no edit, and neither is a folder that they filled or emptied. */
  #withoutOwnWrites(edits: readonly Edit[]): Edit[] {
    const written = new Set(edits.length > 0 ? this.#written : []);
    this.#written.clear();
    const folders = new Set([...written].flatMap((path) => pathAndParents(path)));
    const isOwn = ({ path, change }: Edit): boolean =>
      written.size > 0 && (change === 'changed' ? written : folders).has(realEntry(path));
    return edits.filter((edit) => !this.#outputs.has(edit.path) && !isOwn(edit));
  }

  /** Less those in another task's output within build/, which change only when that task runs. */
  #sourceRoots({ inputs = [], outputs, projectDir }: TaskNode): FileRoot<string>[] {
    return inputs
      .filter(isPathRoot)
      .map((root) => ({ ...root, origin: resolve(projectDir, root.origin) }))
      .filter(({ origin }) => !this.#isOutput(origin) || outputs.some((output) => isWithin(output, origin)));
  }

  #isOutput(path: string): boolean {
    for (const at of pathAndParents(path)) if (this.#outputs.has(at)) return true;
    return false;
  }

  #surveyor(readAt?: number): Surveyor {
    return { digests: this.#home.digests, places: new Places(this.#home.rootDir), readAt };
  }
}

function* differences(before: Survey, now: Survey, byStatus: boolean): Generator<Edit> {
  for (const [path, { content, status }] of now) {
    const old = before.get(path);
    if (!old) yield { path, change: 'added' };
    else if (old.content !== content || (byStatus && old.status !== status)) yield { path, change: 'changed' };
  }
  for (const path of before.keys()) if (!now.has(path)) yield { path, change: 'removed' };
}
