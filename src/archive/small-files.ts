import { createRequire } from 'node:module';
import { type Chore, inBatches, shareWork } from '../support/shared-work.js';
import { WORTH_A_THREAD } from './deflate.js';
import type { CompressedBlock } from './last-archive.js';

/** A path, or the bytes themselves. */
type Content = string | Uint8Array;

/** A file that was small enough to be compressed in one go. */
export interface SmallFile {
  readonly size: number;
  readonly crc: number;
  /** A digest of its content, which is no block's key. */
  readonly key: string;
  /** It has none if its key was among those that need no compressing. */
  readonly compressed?: CompressedBlock;
}

type Facts = readonly [size: number, crc: number, key: string, compressedSize?: number, compressedCrc?: number];

/** A batch as it passes between threads: one buffer costs less than many. */
interface PackedBatch {
  readonly files: readonly (Facts | undefined)[];
  readonly bytes: Uint8Array;
}

interface Setting {
  readonly tooLarge: number;
  readonly knownKeys: ReadonlySet<string>;
}

/** A file's size is not known ahead, and this stands for it. */
const TYPICAL_SIZE = 8 << 10;
const BATCH = 32 * TYPICAL_SIZE;
const WORTH_THREADS = 1000 * TYPICAL_SIZE;
const MOST_AHEAD = 3000 * TYPICAL_SIZE;

/**
 * Gives the items back in order, a batch at a time, each with its content compressed if that is small. A trip to the
 * thread pool would cost more than such a file's compression, so where there are very many, whole threads share them.
 */
export async function* withSmallFiles<T>(
  items: Iterable<T>,
  contentOf: (item: T) => Content | undefined,
  knownKeys: ReadonlySet<string>,
): AsyncGenerator<(readonly [item: T, small: SmallFile | undefined])[]> {
  function* chores(): Generator<Chore<(Content | undefined)[]> & { readonly items: readonly T[] }> {
    for (const batch of inBatches(items, BATCH, (item) => weigh(contentOf(item)))) {
      yield { ...batch, input: batch.items.map((item) => toSend(contentOf(item))) };
    }
  }
  const setting = { tooLarge: WORTH_A_THREAD, knownKeys };
  const here = createPacker(createRequire(import.meta.url), setting);
  const plan = { here, elsewhere: createPacker, setting, worthThreads: WORTH_THREADS, mostAhead: MOST_AHEAD };
  for await (const [batch, packed] of shareWork(chores(), plan)) {
    yield unpack(packed).map((small, index) => [batch.items[index] as T, small]);
  }
}

function weigh(content: Content | undefined): number {
  if (content === undefined) return 0;
  return typeof content === 'string' ? TYPICAL_SIZE : Math.max(content.length, TYPICAL_SIZE);
}

/** A view would take the whole of its buffer to another thread. */
function toSend(content: Content | undefined): Content | undefined {
  if (typeof content !== 'object') return content;
  return content.length < WORTH_A_THREAD ? new Uint8Array(content) : undefined;
}

function unpack({ files, bytes }: PackedBatch): (SmallFile | undefined)[] {
  let end = 0;
  return files.map((facts) => {
    if (!facts) return undefined;
    const [size, crc, key, length = 0, compressedCrc = 0] = facts;
    end += length;
    const block = [key, length, compressedCrc] as const;
    return { size, crc, key, compressed: length > 0 ? { bytes: bytes.subarray(end - length, end), block } : undefined };
  });
}

/** It passes over a file that is empty, large or unreadable. It also runs on other threads, so it uses no import. */
export function createPacker(
  load: NodeJS.Require,
  { tooLarge, knownKeys }: Setting,
): (contents: readonly (Content | undefined)[]) => PackedBatch {
  const { createHash }: typeof import('node:crypto') = load('node:crypto');
  const { closeSync, openSync, readSync }: typeof import('node:fs') = load('node:fs');
  const { crc32, deflateRawSync }: typeof import('node:zlib') = load('node:zlib');
  const buffer = Buffer.allocUnsafeSlow(tooLarge);

  const readStart = (path: string): Uint8Array | undefined => {
    let file: number | undefined;
    try {
      file = openSync(path, 'r');
      let size = 0;
      for (let count = 1; count > 0 && size < tooLarge; size += count)
        count = readSync(file, buffer, size, tooLarge - size, size);
      return buffer.subarray(0, size);
    } catch {
      return undefined;
    } finally {
      if (file !== undefined) closeSync(file);
    }
  };

  return (contents) => {
    const pieces: Uint8Array[] = [];
    const files = contents.map((content): Facts | undefined => {
      const bytes = typeof content === 'string' ? readStart(content) : content;
      if (!bytes || bytes.length === 0 || bytes.length >= tooLarge) return undefined;
      const key = createHash('sha256').update(bytes).digest('hex').slice(0, 40);
      if (knownKeys.has(key)) return [bytes.length, crc32(bytes), key];
      // Room for the whole result is one allocation.
      const compressed = deflateRawSync(bytes, { chunkSize: bytes.length + 128 });
      pieces.push(compressed);
      return [bytes.length, crc32(bytes), key, compressed.length, crc32(compressed)];
    });
    return { files, bytes: Buffer.concat(pieces) };
  };
}
