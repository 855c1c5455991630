import { rmSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { getOrCreate, toList } from '../support/collections.js';
import { isSameStatus, statIfPresent } from '../support/file-status.js';
import { elapsedMilliseconds } from '../support/pause.js';
import { type Problem, TrellisError } from '../support/problem.js';
import { digestDiscovered, digestEnv } from './discovered-inputs.js';
import type { Reason, TaskListener, TaskOutcome } from './events.js';
import { FileDigests } from './file-digests.js';
import { FileListing, type ListedFile } from './file-listing.js';
import { isPathRoot } from './file-source.js';
import { compareDigests, compareFingerprints, type Digests, type Fingerprint, takeFingerprint } from './fingerprint.js';
import { linkLateInputs } from './late-inputs.js';
import { settleOriginal } from './originals.js';
import type { OutputCache } from './output-cache/output-cache.js';
import type { EntryStore } from './output-cache/store.js';
import { locateClaim, type OutputClaims } from './output-claims.js';
import { digestPaths } from './output-files.js';
import { checkOutputsExist, editedWarning, strayWarning } from './output-problems.js';
import { claimedEarlier, Ownership } from './ownership.js';
import { portableDigest, portablePath, toJson } from './portable-data.js';
import type { Resources } from './resources.js';
import { statePath } from './state-file.js';
import { isTask, type Task } from './task.js';
import { type CompletedRun, callTask } from './task-context.js';
import { claimDeclaredOutputs, type TaskGraph, type TaskNode } from './task-graph.js';
import { type RecalledRecord, type RecordMemory, type TaskRecord, TaskRecords } from './task-record.js';
import { inspectResult, revisitResult, type TaskResult } from './task-result.js';

export interface UpdateOptions {
  /** Where records are kept between builds. */
  readonly stateDir: string;
  /** Stands for the code of tasks that give no `version`. */
  readonly buildCode: string;
  readonly force: boolean;
  readonly dryRun: boolean;
  readonly signal: AbortSignal;
  readonly listener: TaskListener;
  readonly resources: Resources;
  /** What one build hands to the next while watching. Default: they are read from `stateDir`. */
  readonly digests?: FileDigests;
  readonly records?: RecordMemory;
  /** The stores of the output cache, the nearest first. It is called only once a cacheable task is out of date. */
  openStores?(): Promise<readonly EntryStore[]>;
  /** Hears of the files that a task's declared inputs stand for. */
  onListed?(files: readonly ListedFile[]): void;
  /** Hears of each path that a task turns out to read, or read when it last ran. */
  onInput?(node: TaskNode, path: string): void;
}

/** A task's inputs as they were just before it ran. */
interface Inputs {
  readonly files: readonly ListedFile[];
  readonly fingerprint: Fingerprint;
}

/** What stands between clearing a task's outputs and recording them: its run, or a restore. */
interface Production {
  /** When the first of the inputs that it discovers was read. Default: as it starts. */
  readonly startedAt?: number;
  readonly isRestoring?: boolean;
  produce(ownership: Ownership): Promise<CompletedRun>;
}

/** Brings single tasks up to date, and holds their results for the length of one build. */
export class TaskUpdater {
  readonly #graph: TaskGraph;
  readonly #options: UpdateOptions;
  readonly #digests: FileDigests;
  readonly #records: TaskRecords;
  readonly #claims: OutputClaims<TaskNode>;
  readonly #results = new Map<Task, TaskResult>();
  readonly #written = new Map<TaskNode, readonly string[]>();
  /** Many tasks stand for the same files. What was seen of those holds until a task has written something. */
  readonly #statuses = new Map<string, Stats | undefined>();
  #cache: Promise<OutputCache> | undefined;

  constructor(graph: TaskGraph, options: UpdateOptions) {
    this.#graph = graph;
    this.#options = options;
    this.#digests = options.digests ?? new FileDigests(join(options.stateDir, 'digests.json'));
    this.#records = new TaskRecords(options.stateDir, options.records);
    this.#claims = claimDeclaredOutputs(graph.nodes.values());
  }

  async update(node: TaskNode): Promise<TaskOutcome> {
    try {
      const outcome = await this.#update(node);
      const { definition } = node.task;
      if (!definition.preview || (outcome.kind !== 'would-run' && outcome.kind !== 'may-run')) return outcome;
      const outputsOf = (task: Task): readonly string[] => this.#graph.nodes.get(task)?.outputs ?? [];
      const preview = await definition.preview({ name: node.localName, projectDir: node.projectDir, outputsOf });
      return { ...outcome, preview: toList(preview).map(String) };
    } catch (error) {
      this.#statuses.clear();
      return this.#options.signal.aborted ? { kind: 'interrupted' } : { kind: 'failed', error };
    }
  }

  /** In a dry run, the values that would choose them may be unknown. */
  linkLateInputs(node: TaskNode): void {
    if (node.inputs?.some(({ origin }) => isTask(origin) && !this.#results.has(origin))) return;
    linkLateInputs(node, this.#graph, <T>(task: Task<T>) => this.#resultFor(node, task).value() as T);
  }

  /** The outputs and claims of each task that has run. */
  get written(): ReadonlyMap<TaskNode, readonly string[]> {
    return this.#written;
  }

  async close(): Promise<void> {
    await (await this.#cache?.catch(() => undefined))?.close();
    if (!this.#options.dryRun) this.#digests.save();
  }

  async #update(node: TaskNode): Promise<TaskOutcome> {
    const { force, dryRun, listener } = this.#options;
    const certain: Reason[] = force ? [{ kind: 'forced' }] : node.inputs ? [] : [{ kind: 'no-inputs' }];
    if (this.#options.resources.isStopped(node)) certain.push({ kind: 'stopped' });
    const record = certain.length === 0 ? this.#records.read(node) : undefined;
    if (!record && certain.length === 0) certain.push({ kind: 'no-record' });
    if (dryRun && !record) return { kind: 'would-run', reasons: certain };
    const unsettled = node.needs.filter((need) => !this.#results.has(need.task));
    if (unsettled.length > 0) return { kind: 'may-run', after: unsettled };

    const startedAt = elapsedMilliseconds();
    const listing = this.#createListing(node);
    const inputs = await this.#readInputs(node, listing);
    const reasons = record ? await this.#reuse(node, record, inputs.fingerprint) : certain;
    if (reasons.length === 0) {
      for (const path in record?.discovered) this.#options.onInput?.(node, path);
      return { kind: 'fresh' };
    }
    if (dryRun) return { kind: 'would-run', reasons };

    const cache = await this.#cacheFor(node);
    const from = cache && !force ? await this.#restore(node, inputs, cache) : undefined;
    if (from) return { kind: 'restored', from, reasons, milliseconds: elapsedMilliseconds() - startedAt };

    listener(node, { kind: 'started', reasons });
    const made = await this.#run(node, listing, inputs);
    if (made) cache?.store({ node, upstreamPaths: this.#upstreamPaths(node) }, made);
    return { kind: 'ran', milliseconds: elapsedMilliseconds() - startedAt };
  }

  #cacheFor(node: TaskNode): Promise<OutputCache> | undefined {
    const { openStores, signal, listener } = this.#options;
    const { cacheable, service } = node.task.definition;
    if (!openStores || !cacheable || service || !node.inputs) return undefined;
    const warn = (about: TaskNode, problem: Problem): void => listener(about, { kind: 'warning', problem });
    this.#cache ??= Promise.all([import('./output-cache/output-cache.js'), openStores()]).then(
      ([{ OutputCache }, stores]) => new OutputCache(stores, node, { digests: this.#digests, signal, warn }),
    );
    return this.#cache;
  }

  async #restore(node: TaskNode, inputs: Inputs, cache: OutputCache): Promise<string | undefined> {
    const { stateDir, signal, onInput } = this.#options;
    const startedAt = Date.now();
    const from = await cache.restore({
      node,
      fingerprint: inputs.fingerprint,
      upstreamPaths: this.#upstreamPaths(node),
      claims: this.#claims,
      claimedEarlier: claimedEarlier(node, stateDir),
      onInput: (path) => onInput?.(node, path),
      adopt: (produce) => this.#produce(node, inputs, { startedAt, isRestoring: true, produce }),
    });
    signal.throwIfAborted();
    return from;
  }

  #createListing(node: TaskNode): FileListing {
    return new FileListing({
      projectDir: node.projectDir,
      hidden: new Set([...node.outputs, ...claimedEarlier(node, this.#options.stateDir)]),
      pathsOf: (task) => this.#resultFor(node, task).paths,
    });
  }

  async #readInputs(node: TaskNode, listing: FileListing): Promise<Inputs> {
    const roots = node.inputs?.filter(isPathRoot) ?? [];
    const files = roots.flatMap((root) => listing.files(root));
    this.#options.onListed?.(files);
    const fingerprint = await takeFingerprint(node, {
      buildCode: node.buildCode ?? this.#options.buildCode,
      files,
      emptyFolders: roots.flatMap((root) => listing.emptyFolders(root)),
      digests: this.#digests,
      upstream: (task) => this.#resultFor(node, task),
    });
    return { files, fingerprint };
  }

  #resultFor(node: TaskNode, task: Task): TaskResult {
    const result = this.#results.get(task);
    if (result && originsOf(node).has(task)) return result;
    const name = isTask(task) ? this.#graph.nodes.get(task)?.name : undefined;
    throw new TrellisError({
      code: 'invalid-build',
      message: `task '${node.name}' uses the result of ${name ? `'${name}'` : 'a task'}, which is not among its inputs`,
      fix: 'add that task to inputs',
    });
  }

  /** Code that gives no `version` has promised nothing, and may have written down a path into the download cache. */
  #placesOf(node: TaskNode): string | undefined {
    if (node.task.definition.version !== undefined) return undefined;
    return portableDigest(this.#upstreamPaths(node), 'a path', node.projectDir);
  }

  #upstreamPaths(node: TaskNode): string[] {
    const upstream = node.inputs?.map(({ origin }) => origin).filter(isTask) ?? [];
    return upstream.flatMap((task) => this.#resultFor(node, task).paths.map(({ path }) => path));
  }

  /** Takes the last run's result if it still holds. Otherwise returns why it does not. */
  async #reuse(node: TaskNode, record: RecalledRecord, fingerprint: Fingerprint): Promise<Reason[]> {
    const stat = (path: string): Stats | undefined => getOrCreate(this.#statuses, path, () => statIfPresent(path));
    const read = Object.keys(record.discovered);
    const discovered = await digestDiscovered(read, node.projectDir, this.#digests, Infinity, stat);
    const reasons = compareFingerprints(record.fingerprint, fingerprint);
    for (const difference of compareDigests(record.discovered, discovered))
      reasons.push({ kind: 'input', ...difference });
    const { discoveredEnv = {} } = record;
    for (const difference of compareDigests(discoveredEnv, digestEnv(Object.keys(discoveredEnv))))
      reasons.push({ kind: 'env', ...difference });
    if (record.expires !== undefined && record.expires <= Date.now()) reasons.push({ kind: 'expired' });
    if (reasons.length === 0 && record.places !== this.#placesOf(node)) reasons.push({ kind: 'moved' });
    if (reasons.length > 0) return reasons;

    const claimed = record.claimed.map((path) => locateClaim(node.projectDir, path));
    const result = await revisitResult(node, record, claimed, this.#digests, stat);
    const damage = compareDigests(record.files, result.files);
    if (damage.length > 0) return damage.map((difference) => ({ kind: 'output', ...difference }));
    for (const path of claimed) this.#claims.claim(path, node);
    this.#results.set(node.task, result);
    return [];
  }

  async #differs({ projectDir }: TaskNode, path: string, recorded: Digests): Promise<boolean> {
    const key = portablePath(projectDir, path);
    return (
      Object.hasOwn(recorded, key) && recorded[key] !== (await digestPaths([path], projectDir, this.#digests))[key]
    );
  }

  #run(node: TaskNode, listing: FileListing, inputs: Inputs): Promise<TaskRecord | undefined> {
    const { stateDir, signal, listener, resources, onInput, force } = this.#options;
    const scratchDir = statePath(stateDir, 'scratch', node.name, '');
    if (force) rmSync(scratchDir, { recursive: true, force: true });
    const produce = (ownership: Ownership): Promise<CompletedRun> =>
      callTask(node, {
        listing,
        ownership,
        resources,
        onInput: (path) => onInput?.(node, path),
        signal,
        scratchDir,
        valueOf: (task) => this.#resultFor(node, task).value(),
        emit: (event) => listener(node, event),
      });
    return this.#produce(node, inputs, { produce });
  }

  /** Returns the new record, if it tells of the task's work alone and so may be shared. */
  async #produce(node: TaskNode, inputs: Inputs, production: Production): Promise<TaskRecord | undefined> {
    const { stateDir, signal, listener, resources } = this.#options;
    const lastLeft = this.#records.read(node)?.files ?? {};
    // From here until the new record is written, nothing vouches for the outputs, however the run ends.
    this.#records.remove(node);
    if (node.task.definition.service) await resources.release([node.name]);
    const ownership = new Ownership(node, { stateDir, claims: this.#claims, isRestoring: production.isRestoring });
    const { startedAt = Date.now() } = production;
    let strays: readonly string[] = [];
    const run = await production.produce(ownership).finally(async () => {
      strays = ownership.settle();
      for (const original of ownership.originals) {
        const problem = await settleOriginal(original, node);
        if (problem) listener(node, { kind: 'warning', problem });
      }
    });
    signal.throwIfAborted();
    const edited = await ownership.removeUnclaimed((path) => this.#differs(node, path, lastLeft));
    if (edited.length > 0) listener(node, { kind: 'warning', problem: editedWarning(node, edited) });
    this.#statuses.clear();
    this.#written.set(node, [...node.outputs, ...ownership.claimed]);
    checkOutputsExist(node);
    if (strays.length > 0) listener(node, { kind: 'warning', problem: strayWarning(node, strays) });

    // Through JSON, so that a value looks the same whether the task ran or was fresh.
    const value: unknown = run.value === undefined ? undefined : JSON.parse(toJson(run.value, 'the value'));
    const result = await inspectResult(node, value, ownership.claimed, this.#digests);
    this.#results.set(node.task, result);
    // An input that was edited during the run may be edited back, and then look as if it had been built.
    if (!node.inputs || inputs.files.some(hasChanged)) return undefined;
    const record: TaskRecord = {
      fingerprint: inputs.fingerprint,
      discovered: await digestDiscovered(run.discovered, node.projectDir, this.#digests, startedAt + 1),
      discoveredEnv: digestEnv(run.discoveredEnv),
      expires: run.expires,
      places: this.#placesOf(node),
      value,
      digest: result.digest,
      paths: result.paths,
      claimed: ownership.claimed.map((path) => portablePath(node.projectDir, path)),
      files: result.files,
    };
    this.#records.write(node, record);
    return ownership.holdsForeign ? undefined : record;
  }
}

const origins = new WeakMap<object, ReadonlySet<unknown>>();

/** Kept by the list of inputs, which late inputs replace. */
function originsOf({ inputs = [] }: TaskNode): ReadonlySet<unknown> {
  const found = origins.get(inputs) ?? new Set(inputs.map(({ origin }) => origin));
  origins.set(inputs, found);
  return found;
}

function hasChanged({ path, stats }: ListedFile): boolean {
  const now = statIfPresent(path);
  return !now || !isSameStatus(now, stats);
}
