import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { LastWrite, ZipIndex } from '../../src/archive/last-archive.js';
import { readSealed, sealed } from '../../src/support/seal.js';

interface Memory {
  readonly index: ZipIndex;
  /** That of the archive which the index describes. */
  readonly digest?: string;
}

/** `digest` is that of the archive now. The index only saves time, so one that is missing or damaged is no fault. */
export function readLastWrite(file: string, path: string, digest: string | undefined): LastWrite | undefined {
  const content = readSealed(file);
  if (!content) return undefined;
  const memory: Memory = JSON.parse(content.toString());
  return { path, index: memory.index, isIntact: digest !== undefined && digest === memory.digest };
}

export function rememberWrite(file: string, index: ZipIndex, digest: string | undefined): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, sealed(JSON.stringify({ index, digest } satisfies Memory)));
}
