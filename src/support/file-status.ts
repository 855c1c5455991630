import { lstatSync, type Stats, statSync } from 'node:fs';
import { pause } from './pause.js';
import { isMissingFile } from './system-error.js';

const FINE_CLOCK_MILLISECONDS = 20;
const COARSE_CLOCK_MILLISECONDS = 2000;

/** All that is needed of a file's status, without the dates and the rest that make `Stats` dear to keep. */
export type FileStats = Readonly<Pick<Stats, 'size' | 'mtimeMs' | 'ctimeMs' | 'ino' | 'mode'>>;

export function slimStats({ size, mtimeMs, ctimeMs, ino, mode }: FileStats): FileStats {
  return { size, mtimeMs, ctimeMs, ino, mode };
}

export function statIfPresent(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (isMissingFile(error)) return undefined;
    throw error;
  }
}

export function lstatIfPresent(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (isMissingFile(error)) return undefined;
    throw error;
  }
}

/** Changes whenever the file does, except within one tick of the file system's clock. */
export function fileStatus({ size, mtimeMs, ctimeMs, ino }: FileStats): string {
  return `${size}:${mtimeMs}:${ctimeMs}:${ino}`;
}

/** As comparing their `fileStatus`, without the cost of spelling out the numbers. */
export function isSameStatus(a: FileStats, b: FileStats): boolean {
  return a.size === b.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs && a.ino === b.ino;
}

/** The `fileStatus` of whatever is at a path now, if anything is. */
export function statusAt(path: string): string | undefined {
  const stats = statIfPresent(path);
  return stats && fileStatus(stats);
}

/** Whether another write would be sure to get a later timestamp. */
export function isSettled({ ctimeMs }: FileStats, now = Date.now()): boolean {
  return now - ctimeMs > (ctimeMs % 10 === 0 ? COARSE_CLOCK_MILLISECONDS : FINE_CLOCK_MILLISECONDS);
}

/** A file's status, once it is old enough to stand for its content. */
export function settledStatus(path: string): string | undefined {
  const stats = statIfPresent(path);
  return stats && isSettled(stats) ? fileStatus(stats) : undefined;
}

/** Waits until the file is settled, unless that would take long. */
export async function letSettle({ ctimeMs }: FileStats): Promise<void> {
  const age = Date.now() - ctimeMs;
  // A timer may end a millisecond early.
  if (age <= FINE_CLOCK_MILLISECONDS) await pause(FINE_CLOCK_MILLISECONDS - Math.max(age, 0) + 3);
}
