import { getOrCreate, toList } from '../support/collections.js';
import { holds } from '../support/paths.js';
import { realPath } from '../support/real-path.js';
import { inDependencyOrder, type TaskNode } from './task-graph.js';

/** Tasks in the order asked for. Those of one step were asked for at once, as one word does in many projects. */
export type Steps = readonly (readonly TaskNode[])[];

interface Waiter {
  readonly node: TaskNode;
  readonly pending: Set<TaskNode>;
  resume(): void;
}

/** Whether it says so, or writes outside `rootDir`, the root project's real folder. */
export function hasSideEffects({ task, outputs, sharedFolder }: TaskNode, rootDir: string): boolean {
  const isOutside = (path: string): boolean => !holds(rootDir, realPath(path));
  return task.definition.sideEffects ?? [...outputs, ...toList(sharedFolder)].some(isOutside);
}

const isList = ({ task }: TaskNode): boolean => task.definition.kind === 'group';

/**
 * Makes a task with side effects wait for what was asked for before it, on the command line, in a list or in `dependsOn`.
 *
 * An earlier target may need that very task, and a late input shows this only during the build. So these waits are no
 * edges of the graph. When nothing else can run, one of them is given up.
 */
export class SideEffectQueue {
  readonly #steps: Steps;
  readonly #dependents = new Map<TaskNode, Set<TaskNode>>();
  /** The tasks whose needs are not in `#dependents` yet. A build without side effects never fills that. */
  readonly #unindexed: TaskNode[];
  readonly #ended = new Set<TaskNode>();
  readonly #waiters = new Set<Waiter>();
  #running = 0;

  constructor(steps: Steps) {
    this.#steps = steps;
    this.#unindexed = steps.flat();
  }

  noteLateInputs(node: TaskNode): void {
    this.#unindexed.push(node);
  }

  /** Every task's attempt must pass through here, from the moment when it waits for a job slot. */
  async track(node: TaskNode, attempt: () => Promise<void>): Promise<void> {
    this.#running++;
    await attempt();
    this.#running--;
    this.#ended.add(node);
    for (const waiter of this.#waiters) if (waiter.pending.delete(node) && waiter.pending.size === 0) waiter.resume();
    this.#checkForDeadlock();
  }

  /** Gives the tasks that were asked for before this one, once all of them that can end without it have ended. */
  async waitForEarlier(node: TaskNode): Promise<TaskNode[]> {
    const earlier = this.#askedBefore(node);
    const pending = new Set(earlier.filter((each) => !this.#ended.has(each)));
    if (pending.size === 0) return earlier;
    return new Promise((resolve) => {
      const resume = (): void => {
        this.#waiters.delete(waiter);
        resolve(earlier);
      };
      const waiter: Waiter = { node, pending, resume };
      this.#waiters.add(waiter);
      this.#checkForDeadlock();
    });
  }

  #checkForDeadlock(): void {
    if (this.#running > 0 || this.#waiters.size === 0) return;
    // The scheduler goes from one task to the next in microtasks, so after those, all that can start has started.
    setImmediate(() => {
      if (this.#running > 0) return;
      const waiters = [...this.#waiters];
      const awaited = waiters.find(({ node, pending }) => inDependencyOrder(pending).includes(node));
      (awaited ?? waiters[0])?.resume();
    });
  }

  #askedBefore(node: TaskNode): TaskNode[] {
    const naming = this.#withDependents(node, isList);
    const needing = this.#withDependents(node, () => true);
    const lists = [...needing].filter((each) => each !== node && each.needs.length > 1);
    return [this.#steps, ...lists.map(({ needs }) => needs.map((need) => [need]))].flatMap((steps) => {
      // Its place is where it is first named. A task that is only a dependency takes the last place that needs it.
      const named = steps.findIndex((step) => step.some((each) => naming.has(each)));
      const place = named >= 0 ? named : steps.findLastIndex((step) => step.some((each) => needing.has(each)));
      return steps.slice(0, Math.max(place, 0)).flat();
    });
  }

  /** The task and all that need it, by way of tasks that pass the filter. */
  #withDependents(node: TaskNode, filter: (dependent: TaskNode) => boolean): Set<TaskNode> {
    for (let next = this.#unindexed.pop(); next; next = this.#unindexed.pop()) {
      for (const need of next.needs) {
        if (!this.#dependents.has(need)) this.#unindexed.push(need);
        getOrCreate(this.#dependents, need, () => new Set<TaskNode>()).add(next);
      }
    }
    const found = new Set([node]);
    for (const each of found) {
      for (const dependent of this.#dependents.get(each) ?? []) if (filter(dependent)) found.add(dependent);
    }
    return found;
  }
}
