import { createHash } from 'node:crypto';
import { close, closeSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { orUndefined } from '../support/attempt.js';
import { type ContentReader, rangeReader } from './content-reader.js';
import { BLOCK_SIZE, type Block, deflateBound } from './deflate.js';

/** Another zlib, or the same on another processor family, may compress a block to other bytes. */
export const INDEX_FORMAT = `2 zlib ${process.versions.zlib} ${process.arch}`;

/** A compressed block: a digest of what it holds, and the length and CRC of what that became. */
export type PackedBlock = readonly [key: string, length: number, crc: number];

export interface CompressedBlock {
  readonly bytes: Uint8Array;
  readonly block: PackedBlock;
}

/** One entry's content, as it lies in an archive. */
export interface PackedContent {
  /** Stands for the file that it was read from, as that was then, and for how it was packed. */
  readonly source?: string;
  readonly offset: number;
  readonly size: number;
  readonly compressedSize: number;
  readonly crc: number;
  /** Stored content has none. */
  readonly blocks: readonly PackedBlock[];
}

/** What an archive holds, and where. Plain data, to store as JSON. */
export interface ZipIndex {
  readonly format: string;
  readonly contents: readonly PackedContent[];
}

export interface LastWrite {
  /** Where that archive lies. Default: at the path that is being written. */
  readonly path?: string;
  readonly index: ZipIndex;
  /** Whether the archive is known to be as that write left it. */
  readonly isIntact: boolean;
}

export interface KeptContent {
  readonly packed: PackedContent;
  readonly reader: ContentReader;
}

/** The archive that is being replaced. Copying from it gives the same bytes as packing again, sooner. */
export class LastArchive {
  readonly #path: string;
  readonly #bySource = new Map<string, PackedContent>();
  readonly #blocks = new Map<string, readonly [offset: number, length: number, crc: number]>();
  #descriptor: number | undefined;

  constructor(path: string, last: LastWrite | undefined) {
    this.#path = last?.path ?? path;
    if (last?.index.format !== INDEX_FORMAT) return;
    this.#descriptor = orUndefined(() => openSync(this.#path, 'r'));
    for (const content of last.index.contents) {
      if (last.isIntact && content.source !== undefined) this.#bySource.set(content.source, content);
      let { offset } = content;
      for (const [key, length, crc] of content.blocks) {
        this.#blocks.set(key, [offset, length, crc]);
        offset += length;
      }
    }
  }

  /** What an unchanged file was packed to. Nothing checks these bytes, so only an intact archive offers any. */
  content(source: string | undefined): KeptContent | undefined {
    const packed = source === undefined ? undefined : this.#bySource.get(source);
    if (!packed || this.#descriptor === undefined) return undefined;
    return { packed, reader: rangeReader(this.#descriptor, this.#path, packed.offset, packed.compressedSize) };
  }

  /** What a block was compressed to. It is checked, so an archive that was edited or replaced costs only time. */
  block(key: string): CompressedBlock | undefined {
    const [descriptor, place] = [this.#descriptor, this.#blocks.get(key)];
    if (!place || descriptor === undefined) return undefined;
    const [offset, length, crc] = place;
    if (!(length > 0 && length <= deflateBound(BLOCK_SIZE))) return undefined;
    const bytes = Buffer.allocUnsafe(length);
    const count = orUndefined(() => readSync(descriptor, bytes, 0, length, offset));
    return count === length && crc32(bytes) === crc ? { bytes, block: [key, length, crc] } : undefined;
  }

  /** The keys of the blocks that it should hold. */
  keys(): Set<string> {
    return new Set(this.#blocks.keys());
  }

  /** Windows will not replace a file that is open. */
  prepareToBeReplaced(): void {
    if (process.platform !== 'win32' || this.#descriptor === undefined) return;
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  /** Closing a replaced file is what frees its space, and nobody need wait for that. */
  close(): void {
    if (this.#descriptor !== undefined) close(this.#descriptor, () => {});
  }
}

export function blockKey({ bytes, dictionary = new Uint8Array(), last }: Block): string {
  const hash = createHash('sha256').update(`${dictionary.length} ${last} `);
  return hash.update(dictionary).update(bytes).digest('base64url');
}
