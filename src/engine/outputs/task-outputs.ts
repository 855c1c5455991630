import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { statIfPresent } from '../../support/file-status.js';
import { displayPath, holds } from '../../support/paths.js';
import { TrellisError } from '../../support/problem.js';
import { realPath } from '../../support/real-path.js';
import type { TaskEvent } from '../events.js';
import type { Staging } from '../task.js';
import type { TaskNode } from '../task-graph.js';
import { ClaimedFiles } from './claimed-files.js';
import { DirectOutput } from './direct-output.js';
import { replaceWithCopy } from './file-operations.js';
import { type MovedIn, moveIn } from './move-in.js';
import { Notices } from './notices.js';
import { realOutputPath } from './old-files.js';
import { type Input, OwnInputs } from './own-inputs.js';
import { removeRequested } from './requested-removal.js';
import type { BuildScope, RunScope } from './run-scope.js';
import { type CopySource, StagingFolder } from './staging.js';
import { nameStrayInputs } from './stray-inputs.js';
import { Trash } from './trash.js';

export interface OutputSettings {
  /** The files that the task's declared inputs hold. */
  listInputs(): readonly Input[];
  /** Whether the files come from the output cache. Then all are staged, whatever the task itself does. */
  readonly isRestoring: boolean;
  /** Whether the task's code, options and variables are known to be those of its last run. */
  readonly isDeclaredAsBefore: boolean;
  emit(event: TaskEvent): void;
}

/** All that one run of a task, or one restore, does to the project's files. */
export class TaskOutputs implements Staging {
  readonly #scope: RunScope;
  readonly #settings: OutputSettings;
  readonly #staging: StagingFolder;
  /** The outputs and the shared folder, less any that lies within another. */
  readonly #roots: readonly string[];
  readonly #direct: DirectOutput[] = [];
  readonly #discovered: Input[] = [];
  /** The files moved into a shared folder. */
  #shared: readonly string[] = [];
  readonly #moved: MovedIn[] = [];
  #claims: ClaimedFiles | undefined;
  #holdsOthers = false;

  constructor(node: TaskNode, build: BuildScope, settings: OutputSettings) {
    const inputs = new OwnInputs(() => [...settings.listInputs(), ...this.#discovered]);
    this.#scope = { ...build, node, inputs, trash: new Trash(build.ledger.folders.root), notices: new Notices() };
    this.#settings = settings;
    this.#staging = new StagingFolder(this.#scope);
    const all = [...new Set([...node.outputs, ...(node.sharedFolder ? [node.sharedFolder] : [])])];
    this.#roots = all.filter((path) => !all.some((other) => other !== path && holds(other, path)));
  }

  /** The files that the task wrote outside its declared outputs, or claimed. A folder's path ends in a separator. */
  get claimed(): readonly string[] {
    return [...this.#shared.filter((path) => !this.#scope.node.outputs.includes(path)), ...(this.#claims?.paths ?? [])];
  }

  /** Whether the outputs hold something that the task did not write, or wrote over a file of the user's. */
  get holdsOthers(): boolean {
    return this.#holdsOthers;
  }

  /** Whether every file that was moved in still has its bytes. `contentOf` is asked with paths as the task names them. */
  areIntact(contentOf: (path: string) => string | undefined): boolean {
    return this.#moved.every(({ files }) => files.every(({ path, content }) => contentOf(path)?.startsWith(content)));
  }

  /** Has `produce` write the outputs. What it staged is moved in only if it succeeds. */
  async write<T>(produce: () => Promise<T>): Promise<T> {
    const { node, signal, trash, notices } = this.#scope;
    let hasSucceeded = false;
    let isFinished = false;
    try {
      await nameStrayInputs(this.#scope);
      await this.#prepare();
      const result = await produce();
      signal.throwIfAborted();
      await this.commit();
      hasSucceeded = true;
      return result;
    } finally {
      try {
        await this.#claims?.finish(hasSucceeded, this.#settings.isDeclaredAsBefore);
        for (const output of this.#direct) if (await output.finish(hasSucceeded)) this.#holdsOthers = true;
        isFinished = true;
      } finally {
        for (const event of notices.events(node.name, realPath(node.projectDir))) this.#settings.emit(event);
        trash.close({ keepsJournal: !isFinished });
        this.#staging.remove();
      }
    }
  }

  /** Throws unless every declared output is there. */
  check(): void {
    const { name, outputs, projectDir } = this.#scope.node;
    const missing = outputs.find((path) => !statIfPresent(path));
    if (!missing) return;
    throw new TrellisError({
      code: 'task-failed',
      message: `task '${name}' did not write its output ${displayPath(projectDir, missing)}`,
      fix: 'write it in run, or correct outputs',
    });
  }

  claim(path: string): void {
    this.#claims?.claim(path);
  }

  addInput(path: string): void {
    this.#discovered.push({ path });
    this.#scope.inputs.invalidate();
  }

  remove(paths: readonly string[]): Promise<void> {
    return removeRequested(
      paths.map((path) => resolve(this.#scope.node.projectDir, path)),
      this.#scope,
    );
  }

  pathFor(name: string, { followsLinks = true } = {}): string {
    const path = resolve(this.#scope.node.projectDir, name);
    const root = this.#rootOf(path);
    this.#staging.rootAt(root).followsLinks &&= followsLinks;
    return this.#staging.placeOf(root, path);
  }

  copy(source: CopySource, to: string): void {
    this.#staging.rootAt(this.#rootOf(to)).copies.set(this.pathFor(to), source);
  }

  async digestOf(path: string): Promise<string | undefined> {
    const stats = statIfPresent(path);
    return stats?.isFile() ? this.#scope.digests.of(path, stats) : undefined;
  }

  async commit(): Promise<void> {
    const { node } = this.#scope;
    for (const staged of this.#staging.take()) {
      if (!this.#roots.includes(staged.path)) {
        // A claimed file from the output cache.
        const isFolder = statIfPresent(staged.staged)?.isDirectory();
        mkdirSync(isFolder ? staged.path : dirname(staged.path), { recursive: true });
        if (!isFolder) replaceWithCopy(staged.staged, staged.path);
        continue;
      }
      const isShared = staged.path === node.sharedFolder;
      const move = (): Promise<MovedIn> =>
        moveIn(staged, { isShared, isInferred: !node.task.definition.staged }, this.#scope);
      const moved = await (isShared ? this.#scope.inTurn(move) : move());
      this.#moved.push(moved);
      if (isShared) this.#shared = moved.paths;
      this.#holdsOthers ||= moved.holdsOthers;
    }
  }

  async #prepare(): Promise<void> {
    const { node } = this.#scope;
    if (!this.#settings.isRestoring && !node.task.definition.staged) {
      for (const root of this.#roots) {
        const output = new DirectOutput(root, await realOutputPath(root, this.#scope), this.#scope);
        this.#direct.push(output);
        await output.prepare();
      }
      for (const folder of node.outputFolders) mkdirSync(folder, { recursive: true });
    }
    for (const output of this.#direct.length > 0 ? node.outputs : this.#roots)
      mkdirSync(dirname(output), { recursive: true });
    if (node.sharedFolder) mkdirSync(this.pathFor(node.sharedFolder), { recursive: true });
    this.#claims = await ClaimedFiles.prepare(this.#scope);
  }

  #rootOf(path: string): string {
    const root = this.#roots.find((each) => holds(each, path));
    if (root !== undefined || this.#settings.isRestoring) return root ?? path;
    const { name, projectDir } = this.#scope.node;
    throw new TrellisError({
      code: 'invalid-build',
      message: `'${name}' would write ${displayPath(projectDir, path)}, outside its folder`,
      fix: "take '..' out of the names of its files",
    });
  }
}
