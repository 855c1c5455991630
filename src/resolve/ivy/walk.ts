// The traversal of an Ivy graph. docs/contributing/resolution-behaviour.md specifies it, with examples.
import { getOrCreate } from '../../support/collections.js';
import { Backtrack } from './compatible.js';
import { settleConflicts } from './conflicts.js';
import { noteCycle } from './cycles.js';
import { type Ask, enter, lookUp, requestOf, requestsOf, targetsOf } from './entry.js';
import { addPending, type Node } from './graph.js';
import { inHashOrder } from './hash-order.js';
import { linkDependencies } from './links.js';
import type { Pass } from './pass.js';
import { runSteps, type Step } from './recursion.js';
import { rootVisit, type Visit } from './visit.js';

/** How often the dependencies of one configuration may be begun. Without a limit, a hidden cycle would never end. */
const MAX_ROUNDS = 4;

/** Traverses the pass's configuration of the root, and starts again whenever a dynamic choice is taken back. */
export async function walkFromRoot(pass: Pass): Promise<void> {
  const { configuration, graph } = pass;
  const visit = rootVisit(graph.root, configuration);
  addPending(graph.root, [configuration]);
  let completed = false;
  while (!completed)
    completed = await attempt(pass, walkRequest(pass, { visit, target: configuration, mustBePublic: false }));
}

/** Traverses a revision that has won although nothing leads to it. */
export async function walkFromWinner(pass: Pass, node: Node): Promise<void> {
  const arrival = firstArrival(pass, node);
  if (!arrival) return;
  const visit: Visit = { ...arrival, node, onBehalfOf: undefined };
  const completed = await attempt(pass, walkRequests(pass, visit, pass.standing(node).configurations(), false));
  if (!completed) await walkFromRoot(pass);
}

function firstArrival(pass: Pass, node: Node): Visit | undefined {
  for (const each of [pass, ...pass.session.passes]) {
    const [arrival] = each.standing(node).firstVisits.values();
    if (arrival) return arrival;
  }
  return undefined;
}

/** Runs a traversal and tidies up after it. False if it was cut short because a choice was taken back. */
async function attempt(pass: Pass, traversal: Step): Promise<boolean> {
  try {
    await runSteps(traversal);
  } catch (error) {
    if (!(error instanceof Backtrack)) throw error;
    pass.rounds.clear();
    pass.lookAheads.clear();
    return false;
  }
  for (const node of [pass.graph.root, ...pass.graph.all()]) node.pending.clear();
  return true;
}

function* walkRequests(pass: Pass, visit: Visit, targets: readonly string[], mustBePublic: boolean): Step {
  for (const target of inHashOrder(targets)) yield walkRequest(pass, { visit, target, mustBePublic });
}

/** One configuration asked of one revision. `passedOnBy` lists the evicted revisions that had this request before. */
function* walkRequest(pass: Pass, ask: Ask, passedOnBy: readonly Node[] = []): Step {
  const { visit, target } = ask;
  // Conflicts come first, so that the descriptor of a revision that loses is not read.
  if (isDecidedEarly(visit)) settleConflicts(pass, visit);
  let lookup = lookUp(pass, visit);
  while (lookup instanceof Promise) {
    yield lookup;
    lookup = lookUp(pass, visit);
  }
  const bringsSomethingNew = enter(pass, ask, lookup);
  if (bringsSomethingNew) settleConflicts(pass, visit);

  const { content, failure } = visit.node;
  if (pass.paths.isCircular(visit)) {
    noteCycle(pass.session, visit);
  } else if (content && !failure && !pass.evictionOf(visit.node)) {
    for (const name of content.table.meaningOf(target)) {
      const configuration = content.table.get(name);
      if (configuration) yield walkConfiguration(pass, visit, name, configuration.extends);
    }
  }

  const eviction = pass.evictionOf(visit.node);
  if (eviction) yield passOn(pass, ask, eviction.winners, [...passedOnBy, visit.node]);
}

/** Not so for a winner that the caller never declared, nor for the root's own dynamic dependencies. */
function isDecidedEarly(visit: Visit): boolean {
  const declaration = requestOf(visit);
  return declaration !== undefined && !(declaration.dynamic && visit.depth === 1);
}

/** Hands the request of an evicted revision to its winners. */
function* passOn(pass: Pass, { visit, target }: Ask, winners: readonly Node[], passedOnBy: readonly Node[]): Step {
  for (const winner of winners) {
    if (passedOnBy.includes(winner)) continue;
    if (winner.content) {
      yield walkRequest(pass, { visit: pass.standIn(visit, winner), target, mustBePublic: true }, passedOnBy);
    } else {
      addPending(winner, [target]);
    }
  }
}

/** Goes through the configurations that `name` extends, and then through its own dependencies. */
function* walkConfiguration(pass: Pass, visit: Visit, name: string, extended: readonly string[]): Step {
  const outer = visit.requested;
  visit.requested = outer ?? name;
  const followedAtFirst = followsDependencies(pass, visit);
  if (followedAtFirst) pass.session.prefetcher.runAheadOf(visit, name);

  addPending(visit.node, extended);
  for (const target of extended) yield walkRequest(pass, { visit, target, mustBePublic: false });

  // An eviction in an extended configuration can change the answer.
  if (followedAtFirst || followsDependencies(pass, visit)) yield walkDependencies(pass, visit, name);
  visit.requested = outer;
}

function followsDependencies(pass: Pass, visit: Visit): boolean {
  if (!visit.parent) return true;
  const { node: caller, requested } = visit.parent;
  if (requested !== undefined && !caller.content?.table.get(requested)?.transitive) return false;
  return (
    pass.standing(visit.node).inherited.transitive ||
    requestsOf(pass, visit).some(({ dependency }) => dependency.transitive)
  );
}

/** Goes through the dependencies of one configuration, unless that has been finished before or begun too often. */
function* walkDependencies(pass: Pass, visit: Visit, configuration: string): Step {
  const roundsLeft = getOrCreate(pass.rounds, visit.node, () => new Map<string, number>());
  const left = roundsLeft.get(configuration) ?? MAX_ROUNDS;
  if (left === 0) return;
  roundsLeft.set(configuration, left - 1);
  for (const child of linkDependencies(pass, visit, configuration)) yield walkDependency(pass, child);
  roundsLeft.set(configuration, 0);
}

/** Makes the caller's own requests of a dependency, and then those that are pending on it. */
function* walkDependency(pass: Pass, visit: Visit): Step {
  visit.node = pass.graph.current(visit.node);
  yield walkRequests(pass, visit, targetsOf(visit), true);
  const { node } = visit;
  if (!pass.evictionOf(node) && !node.failure) yield walkRequests(pass, visit, [...node.pending], false);
  pass.lookAheads.delete(visit);
}
