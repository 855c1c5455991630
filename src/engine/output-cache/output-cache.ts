import { createLimiter } from '../../support/concurrency.js';
import { statusAt } from '../../support/file-status.js';
import { type Problem, TrellisError } from '../../support/problem.js';
import { isSecretName } from '../../support/secret-name.js';
import { UNSURE } from '../discovered-inputs.js';
import type { FileDigests } from '../file-digests.js';
import type { Fingerprint } from '../fingerprint.js';
import type { TaskOutputs } from '../outputs/task-outputs.js';
import type { CompletedRun } from '../task-context.js';
import type { TaskNode } from '../task-graph.js';
import type { TaskRecord } from '../task-record.js';
import type { OpenEntry } from './entry-file.js';
import { GuardedStore } from './guarded-store.js';
import {
  currentReadings,
  type InputSet,
  inputSetsIn,
  isWithdrawn,
  locateInputs,
  type Reading,
  readingOf,
  taskKey,
  WITHDRAWN,
} from './keys.js';
import { type Holdings, isObstructed, restoreFiles } from './restore-files.js';
import type { EntryStore } from './store.js';
import { type PackedResult, packResult, placeResult, type Subject } from './stored-result.js';

export interface CacheScope {
  readonly digests: FileDigests;
  readonly signal: AbortSignal;
  warn(node: TaskNode, problem: Problem): void;
}

/** A task that is not up to date. */
export interface RestoreRequest extends Subject, Holdings {
  readonly fingerprint: Fingerprint;
  /** Hears of each discovered input of the result. */
  onInput(path: string): void;
  /** Has `restore` stand in for the task's run. */
  adopt(restore: (outputs: TaskOutputs) => Promise<CompletedRun>): Promise<TaskRecord | undefined>;
}

const MOST_INPUT_SETS = 8;
const STORES_AT_ONCE = 4;
/**
 * A task that keeps its outputs, as an archive does, updates them in about the time that a restore would take. Above
 * this size, copying each of its results would slow every build and crowd out the results that are dear to make.
 */
const LARGEST_LOCAL_UPDATE = 4e6;

/** Restores and stores results for one build. No fault of a store ever fails a task. */
export class OutputCache {
  readonly #stores: readonly GuardedStore[];
  readonly #scope: CacheScope;
  readonly #storing: Promise<void>[] = [];
  readonly #inTurn = createLimiter(STORES_AT_ONCE);

  /** The stores are asked in order. Their faults are told under `first`, the task that needed them. */
  constructor(stores: readonly EntryStore[], first: TaskNode, scope: CacheScope) {
    const warn = (problem: Problem): void => void (scope.signal.aborted || scope.warn(first, problem));
    this.#stores = stores.map((store) => new GuardedStore(store, warn));
    this.#scope = scope;
  }

  /** Returns the name of the store that the result came from, if any had it. */
  async restore(request: RestoreRequest): Promise<string | undefined> {
    const key = taskKey(request.node, request.fingerprint);
    // A result that a nearer store has withdrawn is not taken from a farther one.
    const withdrawn = new Set<string>();
    for (const guarded of this.#stores) {
      const read = async (at: string, use: (entry: OpenEntry) => Promise<boolean>): Promise<boolean | undefined> =>
        !withdrawn.has(at) &&
        guarded.read(at, (entry) => {
          if (isWithdrawn(entry.content)) withdrawn.add(at);
          return !withdrawn.has(at) && use(entry);
        });
      const restored = await read(key, async (entry) => {
        const sets = inputSetsIn(entry.content);
        if (!sets) return this.#restoreEntry(request, entry, guarded);
        for (const reading of await currentReadings(key, sets, request.node.projectDir, this.#scope.digests)) {
          if (await read(reading.key, (result) => this.#restoreEntry(request, result, guarded, reading.set))) {
            return true;
          }
        }
        return false;
      });
      if (restored) return guarded.store.name;
    }
    return undefined;
  }

  /** Starts to store what a run left. The tasks that wait for this one do not wait for that. */
  store(subject: Subject, record: TaskRecord, stores = this.#stores): void {
    const { node } = subject;
    const { discovered, discoveredEnv = {}, expires = Infinity } = record;
    const writable = stores.filter(({ isWritable }) => isWritable);
    if (writable.length === 0 || expires <= Date.now() || Object.values(discovered).includes(UNSURE)) return;
    // Whoever can read an entry could test guesses at the secret against its key.
    if (Object.keys(discoveredEnv).some((name) => isSecretName(name) && process.env[name])) return;
    const packed = packResult(subject, record);
    if (typeof packed === 'string') {
      this.#scope.warn(node, { code: 'unsupported', message: `task '${node.name}' is not cached, because ${packed}` });
      return;
    }
    const key = taskKey(node, record.fingerprint);
    const reading = readingOf(key, node.projectDir, discovered, discoveredEnv);
    const size = packed.sources.reduce((sum, source) => sum + source.size, 0);
    const isCheapToRedo = node.task.definition.keepOutputs && size > LARGEST_LOCAL_UPDATE;
    for (const guarded of writable.filter(({ store }) => !(store.isLocal && isCheapToRedo))) {
      this.#storing.push(this.#inTurn(() => this.#storeIn(guarded, key, packed, reading)));
    }
  }

  /** After a run has failed: makes sure that an earlier success with the same inputs is not restored in its place. */
  async withdraw(node: TaskNode, fingerprint: Fingerprint): Promise<void> {
    const key = taskKey(node, fingerprint);
    const found = new Set<string>();
    for (const guarded of this.#stores) {
      await guarded.read(key, async ({ content }) => {
        const sets = inputSetsIn(content);
        if (!sets) found.add(key);
        for (const reading of await currentReadings(key, sets ?? [], node.projectDir, this.#scope.digests)) {
          if (await guarded.read(reading.key, (entry) => !isWithdrawn(entry.content))) found.add(reading.key);
        }
      });
    }
    for (const each of found) for (const guarded of this.#stores) await guarded.write(each, WITHDRAWN);
  }

  /** Waits for what is being stored. */
  async close(): Promise<void> {
    await Promise.all(this.#storing);
    for (const guarded of this.#stores) await guarded.close();
  }

  async #restoreEntry(request: RestoreRequest, entry: OpenEntry, from: GuardedStore, set?: InputSet): Promise<boolean> {
    const { node } = request;
    const result = placeResult(request, entry);
    if ((result.expires ?? Infinity) <= Date.now() || isObstructed(node, result, request)) return false;
    const restore = async (outputs: TaskOutputs): Promise<CompletedRun> => {
      const discovered = new Map((set ? locateInputs(set, node.projectDir) : []).map((path) => [path, statusAt(path)]));
      for (const path of discovered.keys()) {
        outputs.addInput(path);
        request.onInput(path);
      }
      await restoreFiles(entry, result, outputs, this.#scope.signal);
      return { value: result.value, expires: result.expires, discovered, discoveredEnv: new Set(set?.env) };
    };
    try {
      const record = await request.adopt(restore);
      if (record) this.store(request, record, this.#stores.slice(0, this.#stores.indexOf(from)));
      return true;
    } catch (error) {
      // Something in the project is in the way. That is no fault of the store's, and the task's run will report it.
      if (error instanceof TrellisError) return false;
      throw error;
    }
  }

  async #storeIn(guarded: GuardedStore, key: string, packed: PackedResult, reading?: Reading): Promise<void> {
    if (this.#scope.signal.aborted) return;
    const isStored = await guarded.write(reading?.key ?? key, packed.content, packed.sources);
    if (!isStored || !reading) return;
    // Two builds may both add a set here, and lose one. That costs a miss, and the next run adds it again.
    const known = (await guarded.read(key, (entry) => inputSetsIn(entry.content))) ?? [];
    const text = JSON.stringify(reading.set);
    if (known.some((set) => JSON.stringify(set) === text)) return;
    await guarded.write(key, { inputSets: [reading.set, ...known].slice(0, MOST_INPUT_SETS) });
  }
}
