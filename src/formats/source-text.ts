import { type SourceLocation, TrellisError } from '../support/problem.js';

const LONGEST_QUOTED_LINE = 400;
const CONTROL_BUT_TAB = /[^\t -~\xa0-\uffff]/;
const MAY_HOLD_SECRET = /pass(?:wd|word|phrase)|secret|token|credential|api[_-]?key|\bvalue['"]?\s*:|:\/\/[^\s/"']*@/i;

/** A decoded file, which can say where an offset lies. */
export interface SourceText {
  readonly text: string;
  locate(offset: number): SourceLocation;
  /** The error for a fault at `offset`. */
  malformed(offset: number, message: string, fix?: string): TrellisError;
}

export function sourceText(text: string, file: string): SourceText {
  let lineStarts: readonly number[] | undefined;

  function locate(offset: number): SourceLocation {
    lineStarts ??= findLineStarts(text);
    const index = lastAtOrBefore(lineStarts, offset);
    const start = lineStarts[index] ?? 0;
    const lineText = text.slice(start, (lineStarts[index + 1] ?? text.length + 1) - 1);
    const place = { file, line: index + 1, column: offset - start + 1 };
    return isQuotable(lineText) ? { ...place, lineText } : place;
  }

  return {
    text,
    locate,
    malformed: (offset, message, fix) =>
      new TrellisError({ code: 'malformed', message, location: locate(offset), fix }),
  };
}

/** Locations are printed and stored, so they carry no line that may hold a secret or upset a terminal. */
function isQuotable(line: string): boolean {
  return line.length <= LONGEST_QUOTED_LINE && !MAY_HOLD_SECRET.test(line) && !CONTROL_BUT_TAB.test(line);
}

export function quotableLine(line: string): string | undefined {
  return isQuotable(line) ? line : undefined;
}

function findLineStarts(text: string): number[] {
  const starts = [0];
  for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return starts;
}

function lastAtOrBefore(sorted: readonly number[], value: number): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if ((sorted[middle] ?? 0) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
