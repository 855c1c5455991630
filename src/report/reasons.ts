import type { Reason } from '../engine/events.js';

const REASONS_SHOWN = 8;

function describeReason(reason: Reason): string {
  switch (reason.kind) {
    case 'forced':
      return '--force was given';
    case 'no-inputs':
      return 'it declares no inputs, so it always runs';
    case 'no-record':
      return 'there is no record of a complete run';
    case 'code':
      return "its code changed, or the build's properties did, or something that the build file reads did";
    case 'declaration':
      return 'its inputs or outputs are declared differently';
    case 'expired':
      return 'its result has expired';
    case 'stopped':
      return 'it is a service, and is not running';
    case 'moved':
      return 'the files of a task among its inputs have moved';
    case 'redirected':
      return 'its destination now leads to a different folder';
    case 'upstream':
      return `the result of '${reason.name}' ${describeChange(reason.change)}`;
    default:
      return `${NOUNS[reason.kind]} ${reason.name} ${describeChange(reason.change)}`;
  }
}

const NOUNS = {
  option: 'option',
  env: 'environment variable',
  tool: 'tool',
  input: 'input',
  output: 'output',
} as const;

function describeChange(change: string): string {
  return change === 'changed' ? change : `was ${change}`;
}

export function describeReasons(reasons: readonly Reason[]): string[] {
  const hidden = reasons.length - REASONS_SHOWN;
  return [
    ...reasons.slice(0, REASONS_SHOWN).map(describeReason),
    ...(hidden > 0 ? [`${hidden} more things changed`] : []),
  ];
}
