import { digestFile } from '../support/digest.js';
import type { FileStats } from '../support/file-status.js';
import { inBatches, shareWork } from '../support/shared-work.js';

export interface FileToDigest {
  readonly path: string;
  readonly stats: FileStats;
}

/** Opening a file takes as long as hashing this many bytes. */
const COST_OF_OPENING = 16 << 10;
const BATCH = 2 << 20;
const WORTH_THREADS = 100 << 20;

/** The SHA-256 of each file, in order. Where there is much to read, other threads take a share. */
export async function digestFiles(files: readonly FileToDigest[]): Promise<string[]> {
  const batches = inBatches(files, BATCH, ({ stats }) => stats.size + COST_OF_OPENING);
  const chores = Array.from(batches, ({ items, weight }) => ({ input: items.map(({ path }) => path), weight }));
  const plan = {
    here: digestEach,
    elsewhere: createDigester,
    setting: undefined,
    worthThreads: WORTH_THREADS,
    mostAhead: Infinity,
  };
  const digests: string[] = [];
  for await (const [, batch] of shareWork(chores, plan)) digests.push(...batch);
  return digests;
}

async function digestEach(paths: readonly string[]): Promise<string[]> {
  const digests: string[] = [];
  for (const path of paths) digests.push(await digestFile(path));
  return digests;
}

/** The same for another thread, so it uses no import. */
export function createDigester(load: NodeJS.Require): (paths: readonly string[]) => string[] {
  const { createHash }: typeof import('node:crypto') = load('node:crypto');
  const { closeSync, openSync, readSync }: typeof import('node:fs') = load('node:fs');
  const chunk = Buffer.allocUnsafeSlow(1 << 18);
  return (paths) =>
    paths.map((path) => {
      const hash = createHash('sha256');
      const file = openSync(path, 'r');
      try {
        for (let size = readSync(file, chunk); size > 0; size = readSync(file, chunk))
          hash.update(chunk.subarray(0, size));
        return hash.digest('hex');
      } finally {
        closeSync(file);
      }
    });
}
