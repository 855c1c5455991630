// One decision in one scope: who competes, who wins, and what that changes.
import type { Node } from './graph.js';
import { candidatesAhead } from './look-ahead.js';
import { managerAt, type Ruling, rule } from './managers.js';
import type { Pass } from './pass.js';
import type { Verdicts } from './verdicts.js';
import type { Visit } from './visit.js';

/** A revision on its way up through the scopes. */
export interface Contender {
  readonly visit: Visit;
  /** The revisions that it evicted in the last scope where it won a decision. */
  displaced: readonly Node[];
}

/** How the contender fared. `displaced` belongs to whatever goes on up: the contender, or else the new winners. */
export type Decision =
  | { readonly outcome: 'waiting' }
  | { readonly outcome: 'won'; readonly displaced: readonly Node[] }
  | { readonly outcome: 'lost'; readonly displaced: readonly Node[]; readonly newWinners: readonly Node[] };

/** Lets a revision compete in one scope, records the result there, and evicts what lost. */
export function decide(pass: Pass, { visit, displaced }: Contender, scope: Visit): Decision {
  const { node } = visit;
  const verdicts = pass.verdicts(node.asked.module);
  const before = verdicts.in(scope.node);
  const selected = asNowKnown(pass, before.selected);
  const present = asNowKnown(pass, [...before.selected, ...before.undecided]);
  const incumbents = without(present, displaced);
  const someWereDisplaced = incumbents.length < present.length;

  const role = isCallersScope(scope, visit) && !someWereDisplaced ? 'caller' : 'ancestor';
  const looksAhead = incumbents.length === 0 || someWereDisplaced;
  const rivals = looksAhead ? candidatesAhead(pass, scope, node.asked.module, role) : incumbents;
  const candidates = distinct([node, ...rivals]);

  const ruling = chooseWinners(pass, visit, scope, candidates);
  if (!ruling) {
    verdicts.record(scope.node, { ...before, undecided: candidates });
    return { outcome: 'waiting' };
  }

  const { winners } = ruling;
  const eviction = { ...ruling, scope: scope.node };
  const rejectedEarlier = without(asNowKnown(pass, before.evicted), winners);
  if (includes(winners, node)) {
    const losers = without(incumbents, winners);
    for (const loser of losers) pass.evict(loser, eviction);
    record(verdicts, scope, winners, [...rejectedEarlier, ...losers]);
    return { outcome: 'won', displaced: losers };
  }
  const stillDisplaced = without(displaced, winners);
  pass.evict(node, eviction);
  record(verdicts, scope, winners, [...rejectedEarlier, ...stillDisplaced, node]);
  return { outcome: 'lost', displaced: stillDisplaced, newWinners: without(winners, selected) };
}

/** True for any scope of the same revision as the visit's caller, wherever it is on the path. */
export function isCallersScope(scope: Visit, { parent }: Visit): boolean {
  return scope.node === parent?.node;
}

/** Nothing, if the manager cannot decide yet. */
function chooseWinners(pass: Pass, visit: Visit, scope: Visit, candidates: readonly Node[]): Ruling | undefined {
  const manager = managerAt(pass, scope, visit.node);
  // The settings' manager does not undo what the caller's own manager chose, unless another rival has turned up.
  if (manager.isDefault && scope !== visit.parent && areSelectedByCaller(pass, visit, candidates)) {
    return { winners: candidates, rule: manager.name };
  }
  return rule(manager, { pass, visit, scope: scope.node, candidates });
}

function areSelectedByCaller(pass: Pass, { node, parent }: Visit, candidates: readonly Node[]): boolean {
  if (!parent) return false;
  const selected = asNowKnown(pass, pass.verdicts(node.asked.module).in(parent.node).selected);
  return selected.length === candidates.length && without(candidates, selected).length === 0;
}

function record(verdicts: Verdicts, scope: Visit, selected: readonly Node[], rejected: readonly Node[]): void {
  const [first] = selected;
  if (first && selected.length === 1 && rejected.length === 0) {
    verdicts.recordUnopposed(scope.node, first);
    return;
  }
  const evicted = distinct(rejected);
  const evictedKeys = evicted.flatMap(({ asked, resolved }) => [asked.key, resolved.key]);
  verdicts.record(scope.node, { selected, evicted, evictedKeys, undecided: [] });
}

/** A remembered dynamic request counts as the known revision that it has since turned out to be. */
function asNowKnown(pass: Pass, remembered: readonly Node[]): readonly Node[] {
  return distinct(remembered.map((node) => pass.graph.current(node)));
}

// Two nodes can have one asked id, and are then the same revision. So these helpers compare ids, not nodes.

function includes(nodes: readonly Node[], { asked }: Node): boolean {
  return nodes.some((node) => node.asked.key === asked.key);
}

function without(nodes: readonly Node[], unwanted: readonly Node[]): readonly Node[] {
  if (nodes.length === 0 || unwanted.length === 0) return nodes;
  const keys = new Set(unwanted.map(({ asked }) => asked.key));
  return nodes.filter(({ asked }) => !keys.has(asked.key));
}

/** Each revision once, at its first place. */
function distinct(nodes: readonly Node[]): readonly Node[] {
  if (nodes.length < 2) return nodes;
  const byKey = new Map<string, Node>();
  for (const node of nodes) if (!byKey.has(node.asked.key)) byKey.set(node.asked.key, node);
  return [...byKey.values()];
}
