import type { Stats } from 'node:fs';
import { getOrCreate } from '../support/collections.js';
import { digest } from '../support/digest.js';
import { statIfPresent } from '../support/file-status.js';
import { TrellisError } from '../support/problem.js';
import type { FileDigests } from './file-digests.js';
import { compareDigests } from './fingerprint.js';
import type { Snapshot } from './output-files.js';
import { isTask, type Task } from './task.js';
import type { TaskGraph, TaskNode } from './task-graph.js';
import { type TaskResult, takeSnapshot } from './task-result.js';

/** A finished task's files as they lie on disk, which a later step may have edited. */
export interface CurrentResult {
  readonly result: TaskResult;
  readonly snapshot: Snapshot;
  /** The result's own digest, unless the files have changed. */
  readonly digest: string;
}

/** The results of one build's finished tasks. */
export class TaskResults {
  readonly #graph: TaskGraph;
  readonly #digests: FileDigests;
  readonly #results = new Map<Task, TaskResult>();
  /** These two hold until a task has written something. */
  readonly #current = new Map<TaskResult, CurrentResult | Promise<CurrentResult>>();
  readonly #statuses = new Map<string, Stats | undefined>();
  readonly #writers = new Map<TaskNode, readonly TaskResult[]>();

  constructor(graph: TaskGraph, digests: FileDigests) {
    this.#graph = graph;
    this.#digests = digests;
  }

  /** Many tasks pass on the same files, so each is asked for once. */
  readonly stat = (path: string): Stats | undefined => getOrCreate(this.#statuses, path, () => statIfPresent(path));

  /** Call it when a task may have written something. */
  invalidate(): void {
    this.#current.clear();
    this.#statuses.clear();
  }

  add(result: TaskResult): void {
    const { node, snapshot } = result;
    this.#results.set(node.task, result);
    this.#current.set(result, { result, snapshot, digest: result.digest });
    const writes = node.outputs.length + result.claimed.length > 0;
    this.#writers.set(node, writes ? [result] : this.#writersBefore(node));
  }

  get(task: Task): TaskResult | undefined {
    return this.#results.get(task);
  }

  /** The result of a task that is among the node's inputs. */
  inputOf(node: TaskNode, task: Task): TaskResult {
    const result = this.#results.get(task);
    if (result && originsOf(node).has(task)) return result;
    const name = isTask(task) ? this.#graph.nodes.get(task)?.name : undefined;
    throw new TrellisError({
      code: 'invalid-build',
      message: `task '${node.name}' uses the result of ${name ? `'${name}'` : 'a task'}, which is not among its inputs`,
      fix: 'add that task to inputs',
    });
  }

  /** The results of all the tasks among the node's inputs, in order. */
  inputsOf(node: TaskNode): TaskResult[] {
    return (node.inputs ?? []).flatMap(({ origin }) => (isTask(origin) ? this.inputOf(node, origin) : []));
  }

  /**
   * The results that the node's run is checked for edits to. A step with no outputs of its own may edit those of any
   * task before it. For the others only the nearest count, or a long chain would take quadratic time.
   */
  editableBy(node: TaskNode): readonly TaskResult[] {
    const found = new Set(this.#writersBefore(node));
    for (const result of node.outputs.length === 0 ? found : []) {
      for (const earlier of this.#writersBefore(result.node)) found.add(earlier);
    }
    return [...found];
  }

  /** The nearest tasks that the node waits for and that write files. */
  #writersBefore({ needs }: TaskNode): readonly TaskResult[] {
    const lists = needs.map((need) => this.#writers.get(need) ?? []);
    return lists.length === 1 ? (lists[0] as readonly TaskResult[]) : [...new Set(lists.flat())];
  }

  current(result: TaskResult): CurrentResult | Promise<CurrentResult> {
    return getOrCreate(this.#current, result, async () => {
      const snapshot = await takeSnapshot(result, this.#digests, this.stat);
      const changes = compareDigests(result.snapshot.files, snapshot.files).map(({ name }) => [
        name,
        snapshot.files[name],
      ]);
      return {
        result,
        snapshot,
        digest: changes.length > 0 ? digest(JSON.stringify([result.digest, changes])) : result.digest,
      };
    });
  }
}

const origins = new WeakMap<object, ReadonlySet<unknown>>();

/** Kept by the list of inputs, which late inputs replace. */
function originsOf({ inputs = [] }: TaskNode): ReadonlySet<unknown> {
  const found = origins.get(inputs) ?? new Set(inputs.map(({ origin }) => origin));
  origins.set(inputs, found);
  return found;
}
