import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { orUndefined } from './attempt.js';

/** Most of a SHA-256, and a line break. The content stays aligned, which spares V8 a copy of its bytecode. */
const SEAL_BYTES = 64;

/** Puts a line ahead of `content` that vouches for it, and for the `conditions` under which it holds. */
export function sealed(content: string | Uint8Array, conditions = ''): Buffer {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return Buffer.concat([Buffer.from(sealOf(bytes, conditions)), bytes]);
}

/** A sealed file's content. One that is unreadable, damaged or sealed under other conditions counts as absent. */
export function readSealed(path: string, conditions = ''): Buffer | undefined {
  // Many are absent, and an error with its stack costs several times as much as asking.
  const bytes = orUndefined(() => statSync(path, { throwIfNoEntry: false }) && readFileSync(path));
  const content = bytes?.subarray(SEAL_BYTES);
  return content && bytes?.toString('latin1', 0, SEAL_BYTES) === sealOf(content, conditions) ? content : undefined;
}

function sealOf(content: Uint8Array, conditions: string): string {
  return `${createHash('sha256')
    .update(`${conditions}\0`)
    .update(content)
    .digest('hex')
    .slice(0, SEAL_BYTES - 1)}\n`;
}
