import { mkdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { LastWrite, ZipIndex } from '../../src/archive/last-archive.js';
import { fileStatus, statusAt } from '../../src/support/file-status.js';
import { readSealed, sealed } from '../../src/support/seal.js';

interface Memory {
  readonly index: ZipIndex;
  /** The archive's status, if any later write is sure to change it. */
  readonly status?: string;
}

/** The index only saves time, so one that is missing, cut short or damaged is no fault. */
export function readLastWrite(file: string, archive: string): LastWrite | undefined {
  const content = readSealed(file);
  if (!content) return undefined;
  const { index, status }: Memory = JSON.parse(content.toString());
  return { index, isIntact: status !== undefined && status === statusAt(archive) };
}

export function rememberWrite(file: string, archive: string, index: ZipIndex): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, sealed(JSON.stringify({ index, status: markedStatus(archive) } satisfies Memory)));
}

/**
 * A new archive is too young for its status to be trusted: an edit in the same tick of the clock would get the same
 * date. So it is given a date between two ticks. A file system that cannot hold that date gets no trust.
 */
function markedStatus(archive: string): string | undefined {
  const mark = Date.now() - 0.5;
  try {
    utimesSync(archive, mark / 1000, mark / 1000);
    const stats = statSync(archive);
    return Math.abs(stats.mtimeMs - mark) < 0.01 ? fileStatus(stats) : undefined;
  } catch {
    return undefined;
  }
}
