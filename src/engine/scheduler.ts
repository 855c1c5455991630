import { getOrCreate } from '../support/collections.js';
import { createLimiter } from '../support/concurrency.js';
import type { TaskListener, TaskOutcome } from './events.js';
import { hasSideEffects, SideEffectQueue, type Steps } from './side-effects.js';
import { inDependencyOrder, type TaskNode } from './task-graph.js';

export interface ScheduleOptions {
  /** The real folder of the root project. */
  readonly rootDir: string;
  readonly jobs: number;
  /** After a failure, still run whatever does not need the failed task. */
  readonly keepGoing: boolean;
  /** The targets, by the word of the command line that named them. Default: each was named by itself. */
  readonly steps?: Steps;
  readonly signal: AbortSignal;
  readonly listener: TaskListener;
  /** Adds to a task's needs those that could not be known until the others had finished. */
  linkLateInputs?(node: TaskNode): void;
  /** Brings one task up to date. It never rejects. */
  update(node: TaskNode): Promise<TaskOutcome>;
}

export type Outcomes = ReadonlyMap<TaskNode, TaskOutcome>;

export function succeeded({ kind }: TaskOutcome): boolean {
  return kind !== 'failed' && kind !== 'interrupted' && kind !== 'skipped';
}

/** Nothing is known of what a target without inputs touches, so it keeps its place on the command line. */
export function runsAlone(node: TaskNode, targets: readonly TaskNode[]): boolean {
  return node.task.definition.exclusive || (!node.inputs && targets.includes(node));
}

/** Updates the targets and what they need: each task once, after its needs, and as many at once as allowed. */
export async function schedule(targets: readonly TaskNode[], options: ScheduleOptions): Promise<Outcomes> {
  const inSlot = createLimiter(options.jobs);
  const outcomes = new Map<TaskNode, TaskOutcome>();
  const endings = new Map<TaskNode, Promise<void>>();
  const asked = new Set(targets);
  const steps = options.steps?.map((step) => step.filter((node) => asked.has(node))) ?? targets.map((node) => [node]);
  const sideEffects = new SideEffectQueue(steps);
  let failed = false;
  /** In a dry run, the last task such as `clean` that would have run. It might undo any other's work. */
  let unknown: TaskNode | undefined;

  const mayStart = (node: TaskNode): boolean =>
    !options.signal.aborted &&
    (!failed || options.keepGoing) &&
    node.needs.every((need) => succeeded(outcomes.get(need) ?? SKIPPED));

  const attempt = async (node: TaskNode, decided?: TaskOutcome): Promise<void> => {
    const found = decided ?? (mayStart(node) ? await options.update(node) : SKIPPED);
    const outcome: TaskOutcome = found.kind === 'fresh' && unknown ? { kind: 'may-run', after: [unknown] } : found;
    if (outcome.kind === 'would-run' && runsAlone(node, targets)) unknown = node;
    failed ||= outcome.kind === 'failed';
    outcomes.set(node, outcome);
    options.listener(node, { kind: 'ended', outcome });
  };

  /** The first task that did not succeed, among these and all that they need. */
  const findUnsuccessful = (nodes: readonly TaskNode[]): TaskNode | undefined =>
    nodes.every((node) => succeeded(outcomes.get(node) ?? SKIPPED))
      ? undefined
      : inDependencyOrder(nodes).find((node) => outcomes.has(node) && !succeeded(outcomes.get(node) ?? SKIPPED));

  const holdBack = async (node: TaskNode): Promise<TaskOutcome | undefined> => {
    const cause = findUnsuccessful(await sideEffects.waitForEarlier(node));
    if (cause && !options.signal.aborted) {
      const message = `${node.name} was not run: it has side effects, and ${cause.name}, which comes before it, did not succeed`;
      options.listener(node, { kind: 'warning', problem: { code: 'task-failed', message } });
    }
    return cause && SKIPPED;
  };

  // A late input does not wait for its own turn, which may come after an exclusive task that waits for its reader.
  const demands = new Map<TaskNode, Promise<void>>();
  const demand = (node: TaskNode): Promise<void> =>
    getOrCreate(demands, node, () => Promise.resolve(node).then(complete));
  const complete = async (node: TaskNode): Promise<void> => {
    await Promise.all(node.needs.map(demand));
    if (node.task.definition.lateInputs && mayStart(node)) {
      try {
        options.linkLateInputs?.(node);
      } catch (error) {
        return sideEffects.track(node, () => attempt(node, { kind: 'failed', error }));
      }
      sideEffects.noteLateInputs(node);
      await Promise.all(node.needs.map(demand));
    }
    const heldBack = hasSideEffects(node, options.rootDir) ? await holdBack(node) : undefined;
    return sideEffects.track(node, () => inSlot(() => attempt(node, heldBack)));
  };

  // The waits that exclusive tasks add all point backwards in this order, so they cannot form a cycle.
  let lastExclusive: Promise<void> | undefined;
  let sinceExclusive: Promise<void>[] = [];
  for (const node of inDependencyOrder(targets)) {
    const exclusive = runsAlone(node, targets);
    const waits = [lastExclusive, ...(exclusive ? sinceExclusive : node.needs.map((need) => endings.get(need)))];
    const ending = Promise.all(waits).then(() => demand(node));
    endings.set(node, ending);
    if (exclusive) [lastExclusive, sinceExclusive] = [ending, []];
    else sinceExclusive.push(ending);
  }
  await Promise.all(endings.values());
  return outcomes;
}

const SKIPPED: TaskOutcome = { kind: 'skipped' };
