import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { TrellisError } from '../support/problem.js';
import type { ArchiveContent } from './entries.js';

/** An entry's bytes, read once from start to end. */
export interface ContentReader {
  readonly size: number;
  /** Fills `target` with the next bytes. */
  fill(target: Uint8Array): void;
}

/**
 * Opens `content` for the time that `read` takes. Reads block, a piece at a time: for the small files that archives
 * mostly hold, four trips to the thread pool cost several times more than the read, and would queue behind compression.
 */
export async function withContent<T>(content: ArchiveContent, read: (reader: ContentReader) => Promise<T>): Promise<T> {
  if (typeof content !== 'string') return read(memoryReader(contentBytes(content)));
  const descriptor = openSync(content, 'r');
  try {
    return await read(fileReader(descriptor, content));
  } finally {
    closeSync(descriptor);
  }
}

/** The whole of `content` at once, for what is known to be small. */
export function contentBytes(content: ArchiveContent): Uint8Array {
  if (typeof content === 'string') return readFileSync(content);
  return typeof content === 'function' ? content() : content;
}

export function memoryReader(bytes: Uint8Array): ContentReader {
  let position = 0;
  return {
    size: bytes.length,
    fill(target): void {
      target.set(bytes.subarray(position, position + target.length));
      position += target.length;
    },
  };
}

function fileReader(descriptor: number, path: string): ContentReader {
  const status = fstatSync(descriptor);
  if (!status.isFile()) throw new TrellisError({ code: 'file-system', message: `${path} is not a regular file` });
  return rangeReader(descriptor, path, 0, status.size);
}

/** Reads `size` bytes of an open file, from `start` on. */
export function rangeReader(descriptor: number, path: string, start: number, size: number): ContentReader {
  let position = start;
  return {
    size,
    fill(target): void {
      for (let filled = 0; filled < target.length; ) {
        const count = readSync(descriptor, target, filled, target.length - filled, position);
        if (count === 0) throw shrank(path);
        filled += count;
        position += count;
      }
    },
  };
}

function shrank(path: string): TrellisError {
  return new TrellisError({
    code: 'file-system',
    message: `${path} changed while it was being archived`,
    fix: 'run again; if a task writes the file, pass that task in place of the path',
  });
}
