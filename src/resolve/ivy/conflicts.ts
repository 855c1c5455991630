// Takes a revision through the scopes above it. docs/contributing/resolution-behaviour.md specifies the rules.
import { type Contender, decide, isCallersScope } from './decision.js';
import type { Node } from './graph.js';
import { lookAheadAbove } from './look-ahead.js';
import { managerAt } from './managers.js';
import type { Pass } from './pass.js';
import { NO_VERDICT, type Verdicts } from './verdicts.js';
import { ancestorAt, type Visit } from './visit.js';

/** A scope that is further above a revision than this is distant, and may be skipped or filled in later. */
const NEAR_LEVELS = 32;

type Outcome = 'won' | 'lost' | 'waiting';

/** Decides the conflicts of a visit's revision, from its caller's scope up to the root's. */
export function settleConflicts(pass: Pass, visit: Visit): void {
  if (!visit.parent) return;
  const { module } = visit.node.asked;
  if (pass.graph.isDisputed(module)) pass.verdicts(module).writeDeferred();
  climb(pass, { visit, displaced: [] }, visit.parent);
}

/** Considers a revision in `start` and in each scope above it, until it loses or has to wait. */
function climb(pass: Pass, contender: Contender, start: Visit | undefined): Outcome {
  const { visit } = contender;
  const { node } = visit;
  const verdicts = pass.verdicts(node.asked.module);
  const checkedFrom = verdicts.upheld?.key === node.resolved.key ? verdicts.upheld.from : undefined;
  let lowestSelecting: Visit | undefined;

  let scope = start;
  while (scope && !liesOnPath(scope, checkedFrom)) {
    const isDistant = visit.depth - scope.depth > NEAR_LEVELS;
    const maySkip = isDistant && isPlain(pass, scope, node);
    if (isDistant && !maySkip && !pass.graph.isDisputed(node.asked.module)) {
      verdicts.defer(node, scope);
      break;
    }
    const outcome = consider(pass, contender, scope, verdicts);
    if (outcome === 'already selected') {
      lowestSelecting ??= scope;
    } else if (outcome !== 'won') {
      if (outcome === 'lost' && lowestSelecting) yieldToRoot(pass, node, lowestSelecting);
      return outcome;
    }
    scope = maySkip && scope.parent ? ancestorAt(scope, verdicts.callerDepthAbove(scope.depth)) : scope.parent;
  }
  verdicts.upheld = { key: node.resolved.key, from: start };
  return 'won';
}

/** Whether `scope` is `end` or above it, reached through the same revisions. */
function liesOnPath(scope: Visit, end: Visit | undefined): boolean {
  return end !== undefined && ancestorAt(end, scope.depth).route === scope.route;
}

/** Whether the scope and the settings both pick the latest revision of this module. */
function isPlain(pass: Pass, scope: Visit, node: Node): boolean {
  return [scope, undefined].every((place) => managerAt(pass, place, node).manager.kind === 'latest');
}

/** Considers a revision in one scope. If it loses a new decision there, the winners go on up in its place. */
function consider(pass: Pass, contender: Contender, scope: Visit, verdicts: Verdicts): Outcome | 'already selected' {
  const { visit } = contender;
  const { node } = visit;
  const verdict = verdicts.in(scope.node);
  if (verdict === NO_VERDICT && !isCallersScope(scope, visit) && hasNoRival(pass, scope, node)) {
    verdicts.recordUnopposed(scope.node, node);
    return 'won';
  }
  const { key } = node.resolved;
  if (verdict.evictedKeys.includes(key)) return 'lost';
  if (verdict.selected.some((each) => goesBy(pass.graph.current(each), key))) return 'already selected';

  const decision = decide(pass, contender, scope);
  if (decision.outcome === 'waiting') return 'waiting';
  if (decision.outcome === 'won') {
    contender.displaced = decision.displaced;
    return 'won';
  }
  const outcomes = decision.newWinners.map((winner) =>
    climb(pass, { visit: pass.standIn(visit, winner), displaced: decision.displaced }, scope.parent),
  );
  return outcomes.includes('waiting') ? 'waiting' : 'lost';
}

function goesBy({ asked, resolved }: Node, key: string): boolean {
  return asked.key === key || resolved.key === key;
}

/** Looking ahead may turn up a second id for the module, so the question is asked again after it. */
function hasNoRival(pass: Pass, scope: Visit, { asked: { module } }: Node): boolean {
  if (pass.graph.isDisputed(module)) return false;
  lookAheadAbove(pass, scope, module);
  return !pass.graph.isDisputed(module);
}

/** The root's selection has the last word on a revision that was selected in one scope and lost in a higher one. */
function yieldToRoot(pass: Pass, node: Node, lowestSelecting: Visit): void {
  const { graph } = pass;
  const { selected } = pass.verdicts(node.asked.module).in(graph.root);
  const winners = selected.map((each) => graph.current(each));
  if (winners.some(({ resolved }) => resolved.key === node.resolved.key)) return;
  const { rule, scope } = pass.standing(node).eviction ?? {
    rule: managerAt(pass, undefined, node).name,
    scope: lowestSelecting.node,
  };
  pass.evict(node, { winners, rule, scope });
}
