import { dirname, join, resolve } from 'node:path';
import { FileDigests } from '../engine/file-digests.js';
import { Ledger } from '../engine/outputs/ledger.js';
import { Resources } from '../engine/resources.js';
import type { BuildOptions } from '../engine/run-build.js';
import { type Outcomes, succeeded } from '../engine/scheduler.js';
import { inDependencyOrder, type TaskNode } from '../engine/task-graph.js';
import { RecordMemory } from '../engine/task-record.js';
import { Discoveries } from '../engine/watch/discoveries.js';
import { EditWatcher } from '../engine/watch/edit-watcher.js';
import { WatchedInputs } from '../engine/watch/watched-inputs.js';
import { requireBuildFile } from '../project/find-build-file.js';
import { loadHistory } from '../project/load-history.js';
import { loadProject } from '../project/load-project.js';
import type { LoadedProject, ProjectEnvironment } from '../project/loaded-project.js';
import { showProblems } from '../report/problems.js';
import type { Terminal } from '../report/terminal.js';
import { showEdits, watchReporter } from '../report/watching.js';
import { unlessAborted } from '../support/pause.js';
import { expectedProblems } from '../support/system-error.js';

/** A loaded build, and what the command line asks of it. */
export interface Plan {
  readonly project: LoadedProject;
  readonly targets: readonly TaskNode[];
}

export interface WatchOptions {
  readonly environment: ProjectEnvironment;
  readonly terminal: Terminal;
  readonly signal: AbortSignal;
  plan(project: LoadedProject): Plan;
  /** Builds once, holding the project's lock, and reports it. */
  build(plan: Plan, options: Partial<BuildOptions>): Promise<Outcomes>;
}

/** Stands for the loader among the readers. No task has this name. */
const LOADER = '';

/** Builds, and builds again after each edit, until the signal aborts. */
export async function watch(options: WatchOptions): Promise<void> {
  const { environment, terminal, signal } = options;
  const session = new Session(options);
  const watcher = new EditWatcher(session.inputs, watchReporter(terminal, environment.cwd));
  try {
    await session.update([]);
    while (!signal.aborted) {
      const edits = await watcher.next(signal);
      if (signal.aborted) break;
      if (edits.every(({ path }) => loadHistory.isOwnEdit(path))) {
        session.unload();
        continue;
      }
      showEdits(terminal, edits, environment.cwd);
      await session.update(edits.map(({ path }) => path));
    }
  } finally {
    await Promise.all([watcher.close(), session.close()]);
  }
}

/** All that lasts from one build to the next. */
class Session {
  readonly inputs: WatchedInputs;
  readonly #options: WatchOptions;
  readonly #buildFile: string;
  readonly #records = new RecordMemory();
  readonly #resources = new Resources({ watching: true });
  readonly #discoveries = new Discoveries();
  /** The names of the tasks that have succeeded in some build. */
  readonly #succeeded = new Set<string>();
  /** Undefined while the build file has to be loaded. */
  #plan: Plan | undefined;
  #digests: FileDigests | undefined;
  #hasBuilt = false;

  constructor(options: WatchOptions) {
    this.#options = options;
    this.#buildFile = requireBuildFile(options.environment);
    this.inputs = new WatchedInputs(dirname(this.#buildFile));
  }

  async update(edited: readonly string[]): Promise<void> {
    const startedAt = Date.now() + 1;
    if (edited.some((path) => this.#discoveries.has(LOADER, path))) this.#plan = undefined;
    try {
      this.#plan ??= await this.#load();
      await this.#build(this.#plan);
    } catch (error) {
      const problems = expectedProblems(error);
      const isMistyped = edited.length === 0 && problems?.[0]?.code === 'usage';
      if (!problems || isMistyped || this.#options.signal.aborted) throw error;
      showProblems(this.#options.terminal, 'error', problems);
      this.#discoveries.blame(LOADER, problems);
      this.#discoveries.settle(LOADER, false);
    }
    await this.inputs.discover(this.#discoveries.paths, startedAt);
  }

  /** Makes the next build load the build file again. */
  unload(): void {
    this.#plan = undefined;
  }

  close(): Promise<void> {
    return this.#resources.release();
  }

  async #load(): Promise<Plan> {
    const { environment, signal } = this.#options;
    const onRead = (path: string): void => this.#discoveries.add(LOADER, path);
    // Were it gone, the search would find another project's, further up.
    onRead(this.#buildFile);
    requireBuildFile({ ...environment, buildFile: this.#buildFile });
    const refresh = environment.refresh && !this.#hasBuilt;
    const plan = this.#options.plan(await unlessAborted(loadProject({ ...environment, refresh, onRead }), signal));
    this.#discoveries.settle(LOADER, true);

    const names = new Set(inDependencyOrder(plan.targets).map(({ name }) => name));
    this.#discoveries.keepOnly(new Set([LOADER, ...names]));
    await this.#resources.release(this.#resources.holders.filter((name) => !names.has(name)));
    return plan;
  }

  async #build({ project, targets: asked }: Plan): Promise<void> {
    const isFirst = !this.#hasBuilt;
    const targets = asked.filter((target) => !(isOneOff(target) && this.#succeeded.has(target.name)));
    const { rootDir, stateDir } = project;
    this.#digests ??= new FileDigests(join(stateDir, 'digests.json'));
    const digests = this.#digests;
    const declare = (readAt?: number): Promise<void> =>
      this.inputs.declare(
        inDependencyOrder(asked),
        { rootDir, digests, ledger: new Ledger(stateDir, project) },
        readAt,
      );
    await declare();
    const startedAt = Date.now() + 1;
    const outcomes = await this.#options.build(
      { project, targets },
      {
        ...(!isFirst && { force: false }),
        keepGoing: true,
        resources: this.#resources,
        digests,
        records: this.#records,
        onListed: (files, links) => this.inputs.noteListed(files, links),
        onWritten: (path) => this.inputs.noteWritten(path),
        onInput: (node, path) => this.#discoveries.add(node.name, resolve(node.projectDir, path)),
      },
    );
    this.#hasBuilt = true;
    if (isFirst && this.#options.environment.refresh) this.#plan = undefined;

    for (const [node, outcome] of outcomes) {
      if (outcome.kind === 'failed') this.#discoveries.blame(node.name, project.explain(outcome.error, node.task));
      this.#discoveries.settle(node.name, succeeded(outcome));
      if (succeeded(outcome)) this.#succeeded.add(node.name);
    }
    // A build may have added tasks to those that the targets need.
    await declare(startedAt);
  }
}

/** Such as `clean` in `trellis clean package --watch`. No edit affects it. */
function isOneOff({ task, inputs, needs }: TaskNode): boolean {
  return task.definition.exclusive === true && !inputs && needs.length === 0;
}
