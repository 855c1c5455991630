import { crc32 } from 'node:zlib';
import { type ContentReader, memoryReader, withContent } from './content-reader.js';
import { BLOCK_SIZE, type Block, blockAfter, deflateBlock } from './deflate.js';
import type { ArchiveContent, ArchiveEntry } from './entries.js';
import { contentTime, isDefaultTime } from './entry-time.js';
import {
  blockKey,
  type CompressedBlock,
  INDEX_FORMAT,
  type KeptContent,
  LastArchive,
  type LastWrite,
  type PackedBlock,
  type PackedContent,
  type ZipIndex,
} from './last-archive.js';
import { type OutputFile, withOutputFile } from './output-file.js';
import { type SmallFile, withSmallFiles } from './small-files.js';
import { WriteQueue } from './write-queue.js';
import { centralHeader, endRecords, localHeader, toDosTime, type ZipRecord } from './zip-records.js';

export interface ZipSettings {
  /** The date of the entries. Those that are dated by content take it only if it is not the default. */
  readonly time: Date;
  readonly signal?: AbortSignal;
  /** The last write to this path. With it, unchanged content is copied and not compressed again. */
  readonly last?: LastWrite;
  /** Text that will differ once a file has changed, if there is such. A file whose text is the same is not read again. */
  statusOf?(path: string): string | undefined;
}

export interface WrittenZip {
  readonly index: ZipIndex;
  /** What was copied from the last archive: files that were not read, and blocks of those that were. */
  readonly copied: { readonly files: number; readonly blocks: number };
}

/** Formats that are compressed already. Deflating them again takes most of a war's time and saves next to nothing. */
const STORED = /\.(jar|war|ear|rar|aar|zip|gz|tgz|bz2|xz|zst|br|7z|png|jpe?g|gif|webp|avif|woff2?|mp[34]|webm)$/i;
const NOTHING = new Uint8Array();

/** Writes a zip file whose bytes depend on the entries and the time alone. */
export async function writeZip(
  path: string,
  entries: readonly ArchiveEntry[],
  settings: ZipSettings,
): Promise<WrittenZip> {
  const last = new LastArchive(path, settings.last);
  try {
    return await withOutputFile(path, async (output) => {
      const written = await new ZipWriter(output, last, settings).write(entries);
      last.prepareToBeReplaced();
      return written;
    });
  } finally {
    last.close();
  }
}

/** An entry, and where its bytes are to come from. */
interface Step {
  readonly entry: ArchiveEntry;
  readonly source?: string;
  /** What the last archive holds of it, if it is unchanged. */
  readonly kept?: KeptContent;
  readonly toDeflate?: string | Uint8Array;
}

/**
 * Where content is streamed, its local header is written ahead of it and filled in after it. The usual alternative,
 * a data descriptor, is refused by Java's `JarInputStream` on a stored entry.
 */
class ZipWriter {
  readonly #output: OutputFile;
  readonly #last: LastArchive;
  readonly #settings: ZipSettings;
  readonly #dosTime: number;
  readonly #queue = new WriteQueue();
  readonly #directory: ZipRecord[] = [];
  readonly #contents: PackedContent[] = [];
  readonly #copied = { files: 0, blocks: 0 };

  constructor(output: OutputFile, last: LastArchive, settings: ZipSettings) {
    this.#output = output;
    this.#last = last;
    this.#settings = settings;
    this.#dosTime = toDosTime(settings.time);
  }

  async write(entries: readonly ArchiveEntry[]): Promise<WrittenZip> {
    for await (const batch of withSmallFiles(this.#plan(entries), ({ toDeflate }) => toDeflate, this.#last.keys())) {
      for (const [step, small] of batch) await this.#add(step, small);
    }
    await this.#queue.drain();
    const start = this.#output.position;
    await this.#output.write(Buffer.concat(this.#directory.map(centralHeader)));
    await this.#output.write(endRecords(this.#directory.length, start, this.#output.position));
    return { index: { format: INDEX_FORMAT, contents: this.#contents }, copied: this.#copied };
  }

  *#plan(entries: readonly ArchiveEntry[]): Generator<Step> {
    for (const entry of entries) {
      const { name, content } = entry;
      const isStored = content === undefined || STORED.test(name);
      // Asked before reading, so that an edit in between counts as a change next time.
      const status = typeof content === 'string' ? this.#settings.statusOf?.(content) : undefined;
      const source = status && `${isStored ? 'stored' : 'deflated'} ${status} ${content}`;
      const kept = this.#last.content(source);
      if (kept || isStored) yield { entry, source, kept };
      else yield { entry, source, toDeflate: typeof content === 'function' ? content() : content };
    }
  }

  #add({ entry, source, kept, toDeflate }: Step, small: SmallFile | undefined): Promise<void> {
    this.#settings.signal?.throwIfAborted();
    if (kept) {
      this.#copied.files++;
      return this.#queue.inTurn(0, () => this.#writeWhole(entry, kept.packed, kept.reader));
    }
    if (toDeflate === undefined) return this.#queue.inTurn(0, () => this.#store(entry, source));
    const compressed = small && (small.compressed ?? this.#copyBlock(small.key));
    if (!small || !compressed) return this.#deflate(entry, toDeflate, source);
    const { bytes, block } = compressed;
    const packed = { source, size: small.size, compressedSize: bytes.length, crc: small.crc, blocks: [block] };
    return this.#queue.inTurn(bytes.length, () => this.#writeWhole(entry, packed, memoryReader(bytes)));
  }

  async #writeWhole(entry: ArchiveEntry, packed: Omit<PackedContent, 'offset'>, reader: ContentReader): Promise<void> {
    const { source, size, compressedSize, crc, blocks } = packed;
    const record = this.#describe(entry, this.#output.position, blocks.length > 0, packed);
    this.#directory.push(record);
    await this.#output.write(localHeader(record));
    this.#contents.push({ source, offset: this.#output.position, size, compressedSize, crc, blocks });
    await this.#output.writeFrom(compressedSize, (target) => this.#fill(reader, target));
  }

  /** Nothing is gained by reading ahead, so the content is read when its turn comes. */
  #store(entry: ArchiveEntry, source?: string): Promise<void> {
    return withContent(entry.content ?? NOTHING, async (reader) => {
      const { size } = reader;
      const start = await this.#begin(entry, false, size);
      let crc = 0;
      await this.#output.writeFrom(size, (target) => {
        this.#fill(reader, target);
        crc = crc32(target, crc);
      });
      this.#end(this.#describe(entry, start, false, { size, compressedSize: size, crc }), source, []);
    });
  }

  #deflate(entry: ArchiveEntry, content: ArchiveContent, source?: string): Promise<void> {
    return withContent(content, async (reader) => {
      const { size } = reader;
      if (size === 0) return this.#queue.inTurn(0, () => this.#store({ ...entry, content: NOTHING }));
      const blocks: PackedBlock[] = [];
      let start: number | undefined;
      let block: Block | undefined;
      let crc = 0;
      let compressedSize = 0;
      for (let left = size; left > 0; left -= BLOCK_SIZE) {
        const bytes = Buffer.allocUnsafe(Math.min(left, BLOCK_SIZE));
        const last = left <= BLOCK_SIZE;
        this.#fill(reader, bytes);
        crc = crc32(bytes, crc);
        block = blockAfter(block, bytes, last);
        const key = blockKey(block);
        await this.#queue.addResult(bytes.length, this.#compress(key, block), async (compressed) => {
          start ??= await this.#begin(entry, true, size);
          await this.#output.write(compressed);
          blocks.push([key, compressed.length, crc32(compressed)]);
          compressedSize += compressed.length;
          if (last) this.#end(this.#describe(entry, start, true, { size, compressedSize, crc }), source, blocks);
        });
      }
    });
  }

  #fill(reader: ContentReader, target: Uint8Array): void {
    this.#settings.signal?.throwIfAborted();
    reader.fill(target);
  }

  #compress(key: string, block: Block): Promise<Uint8Array> {
    const copy = this.#copyBlock(key);
    return copy ? Promise.resolve(copy.bytes) : deflateBlock(block);
  }

  #copyBlock(key: string): CompressedBlock | undefined {
    const copy = this.#last.block(key);
    if (copy) this.#copied.blocks++;
    return copy;
  }

  /** Writes a local header for `#end` to fill in, and returns where it starts. */
  async #begin(entry: ArchiveEntry, deflated: boolean, size: number): Promise<number> {
    const start = this.#output.position;
    await this.#output.write(localHeader(this.#describe(entry, start, deflated, { size, compressedSize: 0, crc: 0 })));
    return start;
  }

  #describe(
    { name, mode, content, contentDateIn, dateSalt = 0 }: ArchiveEntry,
    offset: number,
    deflated: boolean,
    { size, compressedSize, crc }: Pick<ZipRecord, 'size' | 'compressedSize' | 'crc'>,
  ): ZipRecord {
    const folder = content === undefined;
    const exact =
      contentDateIn && !folder ? { time: contentTime((crc ^ dateSalt) >>> 0), headers: contentDateIn } : undefined;
    // Some tools read this date alone, so it follows the content too unless the user asked for another.
    const dosTime = exact && isDefaultTime(this.#settings.time) ? toDosTime(exact.time) : this.#dosTime;
    return { name: Buffer.from(name), mode, folder, deflated, dosTime, exact, crc, size, compressedSize, offset };
  }

  #end(record: ZipRecord, source: string | undefined, blocks: readonly PackedBlock[]): void {
    const { size, compressedSize, crc } = record;
    this.#directory.push(record);
    this.#output.overwrite(record.offset, localHeader(record));
    const offset = this.#output.position - compressedSize;
    if (size > 0) this.#contents.push({ source, offset, size, compressedSize, crc, blocks });
  }
}
