import { join } from 'node:path';
import { toList } from '../support/collections.js';
import { createLimiter } from '../support/concurrency.js';
import { elapsedMilliseconds } from '../support/pause.js';
import type { Problem } from '../support/problem.js';
import { digestDiscovered, digestEnv } from './discovered-inputs.js';
import type { Reason, TaskListener, TaskOutcome } from './events.js';
import { FileDigests } from './file-digests.js';
import type { ListedFile } from './file-listing.js';
import { compareDigests, compareFingerprints, takeFingerprint } from './fingerprint.js';
import { linkLateInputs } from './late-inputs.js';
import type { OutputCache } from './output-cache/output-cache.js';
import type { EntryStore } from './output-cache/store.js';
import { locateClaim } from './outputs/claims.js';
import { CLAIMS, Ledger } from './outputs/ledger.js';
import { claimsDestination, ownFiles } from './outputs/own-files.js';
import { portableDigest } from './portable-data.js';
import type { Resources } from './resources.js';
import { earlierStateDir, findJournals, removeState, statePath } from './state-file.js';
import { isTask, type PreviewContext, type Task } from './task.js';
import { callTask } from './task-context.js';
import { claimDeclaredOutputs, type TaskGraph, type TaskNode } from './task-graph.js';
import { readInputs } from './task-inputs.js';
import { type RecalledRecord, type RecordMemory, type TaskRecord, TaskRecords } from './task-record.js';
import { revisitResult } from './task-result.js';
import { type CurrentResult, TaskResults } from './task-results.js';
import type { OutputWriter, RunnerScope, TaskState } from './task-runner.js';

export interface UpdateOptions {
  /** Where records are kept between builds. */
  readonly stateDir: string;
  /** The cache version of tasks that give no `version`. */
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
  /** Hears of the files in a task's declared inputs, and of the links that lead out of upstream results. */
  onListed?(files: readonly ListedFile[], links: readonly string[]): void;
  /** Hears of each path that a task turns out to read, or read when it last ran. */
  onInput?(node: TaskNode, path: string): void;
  /** Hears of each real path that a task writes or removes. */
  onWritten?(path: string): void;
}

/** Brings single tasks up to date: by finding that they are, by restoring their results, or by running them. */
export class TaskUpdater {
  readonly #graph: TaskGraph;
  readonly #options: UpdateOptions;
  readonly #scope: RunnerScope;
  readonly #written = new Map<TaskNode, readonly string[]>();
  #cache: Promise<OutputCache> | undefined;

  constructor(graph: TaskGraph, options: UpdateOptions) {
    const {
      stateDir,
      signal,
      listener,
      onWritten,
      digests = new FileDigests(join(stateDir, 'digests.json')),
    } = options;
    this.#graph = graph;
    this.#options = options;
    this.#scope = {
      stateDir,
      signal,
      digests,
      onWritten,
      emit: listener,
      startedAt: Date.now(),
      unrecordedFolders: new Map(),
      inTurn: createLimiter(1),
      ledger: new Ledger(stateDir, graph),
      claims: claimDeclaredOutputs(graph.nodes.values()),
      records: new TaskRecords(stateDir, options.records),
      results: new TaskResults(graph, digests),
    };
  }

  /** Takes over what an earlier release or a killed build left. What it finds is told under `first`. */
  async open(first: TaskNode): Promise<void> {
    if (this.#options.dryRun) return;
    const { ledger, stateDir } = this.#scope;
    const earlier = ledger.isEmpty && earlierStateDir(stateDir);
    if (earlier) (await import('./outputs/earlier-release.js')).importEarlierRecords(earlier, this.#graph, ledger);
    const journals = findJournals(ledger.folders.root);
    if (journals.length === 0) return;
    const { recoverKilledRuns } = await import('./outputs/killed-runs.js');
    for (const event of await recoverKilledRuns(journals, this.#scope)) this.#options.listener(first, event);
  }

  async update(node: TaskNode): Promise<TaskOutcome> {
    try {
      const outcome = await this.#update(node);
      const { definition } = node.task;
      if (!definition.preview || (outcome.kind !== 'would-run' && outcome.kind !== 'may-run')) return outcome;
      return { ...outcome, preview: toList(await definition.preview(this.#previewContext(node))).map(String) };
    } catch (error) {
      return this.#options.signal.aborted ? { kind: 'interrupted' } : { kind: 'failed', error };
    }
  }

  /** In a dry run, the values that would choose them may be unknown. */
  linkLateInputs(node: TaskNode): void {
    const { results } = this.#scope;
    if (node.inputs?.some(({ origin }) => isTask(origin) && !results.get(origin))) return;
    linkLateInputs(node, this.#graph, <T>(task: Task<T>) => results.inputOf(node, task).value() as T);
  }

  /** The outputs and claims of each task that has run. */
  get written(): ReadonlyMap<TaskNode, readonly string[]> {
    return this.#written;
  }

  async close(): Promise<void> {
    for (const [root, node] of this.#scope.unrecordedFolders) {
      const { nameUnexplainedFiles } = await import('./outputs/unexplained-files.js');
      for (const event of nameUnexplainedFiles(node, root, this.#scope)) this.#options.listener(node, event);
    }
    await (await this.#cache?.catch(() => undefined))?.close();
    if (!this.#options.dryRun) this.#scope.digests.save();
  }

  async #update(node: TaskNode): Promise<TaskOutcome> {
    const { force, dryRun, listener } = this.#options;
    const certain: Reason[] = force ? [{ kind: 'forced' }] : node.inputs ? [] : [{ kind: 'no-inputs' }];
    if (this.#options.resources.isStopped(node)) certain.push({ kind: 'stopped' });
    const record = certain.length === 0 ? this.#recordOf(node) : undefined;
    if (!record && certain.length === 0) certain.push({ kind: 'no-record' });
    if (dryRun && !record) return { kind: 'would-run', reasons: certain };
    const unsettled = node.needs.filter((need) => !this.#scope.results.get(need.task));
    if (unsettled.length > 0) return { kind: 'may-run', after: unsettled };

    const startedAt = elapsedMilliseconds();
    const state = await this.#readState(node);
    const reasons = record ? await this.#reuse(state, record) : certain;
    if (reasons.length === 0) {
      for (const path in record?.discovered) this.#options.onInput?.(node, path);
      if (!dryRun && state.inputs.files.length > 0 && this.#scope.ledger.mayHaveOrphans) {
        await (await import('./task-runner.js')).warnOfStrayInputs(state, this.#scope);
      }
      return { kind: 'fresh' };
    }
    if (dryRun) return { kind: 'would-run', reasons };

    const cache = await this.#cacheFor(node);
    const from = cache && !force ? await this.#restore(state, cache) : undefined;
    if (from) return { kind: 'restored', from, reasons, milliseconds: elapsedMilliseconds() - startedAt };

    listener(node, { kind: 'started', reasons });
    const made = await this.#run(state).catch(async (error) => {
      if (!this.#options.signal.aborted) await cache?.withdraw(node, state.fingerprint);
      throw error;
    });
    if (made) cache?.store({ node, upstreamPaths: this.#upstreamPaths(node) }, made);
    return { kind: 'ran', milliseconds: elapsedMilliseconds() - startedAt };
  }

  /** A record lists only the task's own files in a shared folder, so it says nothing of those of a renamed task. */
  #recordOf(node: TaskNode): RecalledRecord | undefined {
    const { records, ledger } = this.#scope;
    const record = records.read(node);
    return !record?.claimed.length || ledger.hasNothingToAdopt(node, claimsDestination(node)) ? record : undefined;
  }

  async #readState(node: TaskNode): Promise<TaskState> {
    const inputs = await readInputs(node, this.#scope);
    this.#options.onListed?.(inputs.files, inputs.links);
    const upstream = new Map(inputs.upstream.map((current) => [current.result.node.task, current]));
    const fingerprint = await takeFingerprint(node, {
      buildCode: node.buildCode ?? this.#options.buildCode,
      input: inputs.digests,
      upstream(task) {
        const { result, digest } = upstream.get(task) as CurrentResult;
        return { name: result.node.name, digest };
      },
    });
    return { node, inputs, fingerprint, places: this.#placesOf(node) };
  }

  #placesOf(node: TaskNode): string | undefined {
    // A link may have been pointed at another folder.
    if (node.sharedFolder) return portableDigest(claimsDestination(node), 'a path', this.#scope.ledger.folders.root);
    // Code that gives no `version` has promised nothing, and may have written down a path into the download cache.
    if (node.task.definition.version !== undefined) return undefined;
    return portableDigest(this.#upstreamPaths(node), 'a path', node.projectDir);
  }

  #upstreamPaths(node: TaskNode): string[] {
    return this.#scope.results.inputsOf(node).flatMap(({ paths }) => paths.map(({ path }) => path));
  }

  /** Takes the last run's result if it still holds. Otherwise returns why it does not. */
  async #reuse({ node, fingerprint, places }: TaskState, record: RecalledRecord): Promise<Reason[]> {
    const { results, digests, claims } = this.#scope;
    const read = Object.keys(record.discovered);
    const discovered = await digestDiscovered(read, node.projectDir, digests, Infinity, results.stat);
    const reasons = compareFingerprints(record.fingerprint, fingerprint);
    for (const difference of compareDigests(record.discovered, discovered))
      reasons.push({ kind: 'input', ...difference });
    const { discoveredEnv = {} } = record;
    for (const difference of compareDigests(discoveredEnv, digestEnv(Object.keys(discoveredEnv))))
      reasons.push({ kind: 'env', ...difference });
    if (record.expires !== undefined && record.expires <= Date.now()) reasons.push({ kind: 'expired' });
    if (reasons.length === 0 && record.places !== places) {
      reasons.push({ kind: node.sharedFolder ? 'redirected' : 'moved' });
    }
    if (reasons.length > 0) return reasons;

    const claimed = record.claimed.map((path) => locateClaim(node.projectDir, path));
    const result = await revisitResult(node, record, claimed, digests, results.stat);
    const damage = compareDigests(record.files, result.snapshot.files);
    if (damage.length > 0) return damage.map((difference) => ({ kind: 'output', ...difference }));
    for (const path of claimed) claims.claim(path, node);
    results.add(result);
    return [];
  }

  #cacheFor(node: TaskNode): Promise<OutputCache> | undefined {
    const { openStores, signal, listener } = this.#options;
    const { cacheable, service } = node.task.definition;
    if (!openStores || !cacheable || service || !node.inputs) return undefined;
    const warn = (about: TaskNode, problem: Problem): void => listener(about, { kind: 'warning', problem });
    this.#cache ??= Promise.all([import('./output-cache/output-cache.js'), openStores()]).then(
      ([{ OutputCache }, stores]) => new OutputCache(stores, node, { digests: this.#scope.digests, signal, warn }),
    );
    return this.#cache;
  }

  async #restore(state: TaskState, cache: OutputCache): Promise<string | undefined> {
    const { node, fingerprint } = state;
    const { claims, ledger, signal } = this.#scope;
    const startedAt = Date.now();
    const from = await cache.restore({
      node,
      fingerprint,
      upstreamPaths: this.#upstreamPaths(node),
      claims,
      claimedEarlier: ownFiles(node, CLAIMS, ledger),
      onInput: (path) => this.#options.onInput?.(node, path),
      adopt: (produce) => this.#produce(state, { startedAt, isRestoring: true, produce }),
    });
    signal.throwIfAborted();
    return from;
  }

  async #run(state: TaskState): Promise<TaskRecord | undefined> {
    const { node, inputs } = state;
    const { stateDir, signal, listener, resources, onInput, force } = this.#options;
    const scratchDir = statePath(stateDir, 'scratch', node.name, '');
    if (force) removeState(scratchDir);
    if (node.task.definition.service) await resources.release([node.name]);
    return this.#produce(state, {
      produce: (files) =>
        callTask(node, {
          listing: inputs.listing,
          files,
          resources,
          onInput: (path) => onInput?.(node, path),
          signal,
          scratchDir,
          valueOf: (task) => this.#scope.results.inputOf(node, task).value(),
          emit: (event) => listener(node, event),
        }),
    });
  }

  async #produce(state: TaskState, writer: OutputWriter): Promise<TaskRecord | undefined> {
    const { node } = state;
    const { produceAndRecord } = await import('./task-runner.js');
    const record = await produceAndRecord(state, writer, this.#scope);
    this.#written.set(node, [...node.outputs, ...(this.#scope.results.get(node.task)?.claimed ?? [])]);
    return record;
  }

  #previewContext({ localName, projectDir }: TaskNode): PreviewContext {
    return {
      name: localName,
      projectDir,
      outputsOf: (task) => this.#graph.nodes.get(task)?.outputs ?? [],
      knownValue: <T>(task: Task<T>) => this.#scope.results.get(task)?.value() as T | undefined,
    };
  }
}
