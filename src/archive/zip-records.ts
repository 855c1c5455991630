// The records of PKWARE's APPNOTE.TXT, whose section numbers are given below.
import { deflateBound } from './deflate.js';
import type { ZipHeaders } from './entries.js';

/** What the headers say of one entry. */
export interface ZipRecord {
  readonly name: Uint8Array;
  /** Permission bits. */
  readonly mode: number;
  readonly folder: boolean;
  readonly deflated: boolean;
  readonly dosTime: number;
  /** A second date, to the millisecond, which Java prefers to `dosTime`. */
  readonly exact?: { readonly time: Date; readonly headers: ZipHeaders };
  readonly crc: number;
  readonly size: number;
  readonly compressedSize: number;
  /** Where its local header starts. */
  readonly offset: number;
}

type Field = readonly [bytes: 2 | 4 | 8, value: number];

/** A field that holds its greatest value says "see the zip64 record". */
const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;
const UTF8_NAMES = 1 << 11;
const VERSION = { stored: 10, deflated: 20, zip64: 45 };
/** Readers honour permission bits only in an archive that says that it comes from Unix. */
const MADE_ON_UNIX = 3 << 8;
const [UNIX_FILE, UNIX_FOLDER, DOS_FOLDER] = [0o100000, 0o040000, 0x10];
const NO_EXTRA = Buffer.alloc(0);
const EARLIEST = Date.UTC(1980, 0, 1, 0, 0, 2);
const LATEST = Date.UTC(2107, 11, 31, 23, 59, 58);
const NTFS_EPOCH = Date.UTC(1601, 0, 1);
const NTFS_TICKS_PER_MILLISECOND = 10_000n;
const NTFS_START = pack([
  [2, 0x000a],
  [2, 32], // the length of the rest of the field
  [4, 0], // reserved
  [2, 0x0001], // the attribute that holds three times
  [2, 24], // its length
]);

/** The nearest time that zip can hold (4.4.6). It has no zone, so UTC is written wherever the build runs. */
export function toDosTime(time: Date): number {
  const at = new Date(Math.min(Math.max(time.getTime(), EARLIEST), LATEST));
  const day = ((at.getUTCFullYear() - 1980) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate();
  return day * 0x10000 + ((at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1));
}

/** 4.3.7. Its length is known before the content is compressed, so it can be filled in afterwards. */
export function localHeader(record: ZipRecord): Buffer {
  const large = hasLargeSizes(record) ? [record.size, record.compressedSize] : [];
  const extra = extraFields(large, record.exact?.headers === 'central-and-local' ? record.exact.time : undefined);
  const header = withTail(30, record.name, extra);
  header.writeUInt32LE(0x04034b50, 0);
  writeSharedFields(header, 4, record, extra);
  return header;
}

/** 4.3.12. The comment's length, the disk and the internal attributes stay 0. */
export function centralHeader(record: ZipRecord): Buffer {
  const large = hasLargeSizes(record) ? [record.size, record.compressedSize] : [];
  if (record.offset >= MAX_32) large.push(record.offset);
  const extra = extraFields(large, record.exact?.time);
  const header = withTail(46, record.name, extra);
  header.writeUInt32LE(0x02014b50, 0);
  header.writeUInt16LE(MADE_ON_UNIX | Math.max(VERSION.deflated, versionNeeded(record)), 4);
  writeSharedFields(header, 6, record, extra);
  header.writeUInt16LE(record.folder ? DOS_FOLDER : 0, 38);
  header.writeUInt16LE((record.folder ? UNIX_FOLDER : UNIX_FILE) | record.mode, 40);
  header.writeUInt32LE(Math.min(record.offset, MAX_32), 42);
  return header;
}

/** What follows a central directory of `count` headers that lies from `start` to `end` (4.3.16). */
export function endRecords(count: number, start: number, end: number): Buffer {
  const classic = pack([
    [4, 0x06054b50],
    [4, 0], // this disk, and the directory's
    [2, Math.min(count, MAX_16)],
    [2, Math.min(count, MAX_16)],
    [4, Math.min(end - start, MAX_32)],
    [4, Math.min(start, MAX_32)],
    [2, 0], // comment length
  ]);
  return count >= MAX_16 || end >= MAX_32 ? Buffer.concat([zip64End(count, start, end), classic]) : classic;
}

/** 4.3.14 and 4.3.15 */
function zip64End(count: number, start: number, end: number): Buffer {
  return pack([
    [4, 0x06064b50],
    [8, 44], // the length of the rest of this record
    [2, MADE_ON_UNIX | VERSION.zip64],
    [2, VERSION.zip64],
    [8, 0], // this disk, and the directory's
    [8, count],
    [8, count],
    [8, end - start],
    [8, start],
    [4, 0x07064b50],
    [4, 0], // the disk of the record above
    [8, end],
    [4, 1], // disks
  ]);
}

/** A header of zeros, followed by the name and the extra field. */
function withTail(size: number, name: Uint8Array, extra: Uint8Array): Buffer {
  const header = Buffer.allocUnsafe(size + name.length + extra.length).fill(0);
  header.set(name, size);
  header.set(extra, size + name.length);
  return header;
}

function writeSharedFields(header: Buffer, at: number, record: ZipRecord, extra: Uint8Array): void {
  const large = hasLargeSizes(record);
  header.writeUInt16LE(versionNeeded(record), at);
  header.writeUInt16LE(UTF8_NAMES, at + 2);
  header.writeUInt16LE(record.deflated ? 8 : 0, at + 4);
  header.writeUInt32LE(record.dosTime, at + 6);
  header.writeUInt32LE(record.crc, at + 10);
  header.writeUInt32LE(large ? MAX_32 : record.compressedSize, at + 14);
  header.writeUInt32LE(large ? MAX_32 : record.size, at + 18);
  header.writeUInt16LE(record.name.length, at + 22);
  header.writeUInt16LE(extra.length, at + 24);
}

function hasLargeSizes({ size, deflated }: ZipRecord): boolean {
  return (deflated ? deflateBound(size) : size) >= MAX_32;
}

function versionNeeded(record: ZipRecord): number {
  if (hasLargeSizes(record) || record.offset >= MAX_32) return VERSION.zip64;
  return record.deflated || record.folder ? VERSION.deflated : VERSION.stored;
}

function extraFields(large: readonly number[], time: Date | undefined): Buffer {
  if (!time) return zip64Extra(large);
  return large.length === 0 ? ntfsExtra(time) : Buffer.concat([zip64Extra(large), ntfsExtra(time)]);
}

/** 4.5.3 */
function zip64Extra(values: readonly number[]): Buffer {
  if (values.length === 0) return NO_EXTRA;
  return pack([[2, 0x0001], [2, values.length * 8], ...values.map((value): Field => [8, value])]);
}

/** 4.5.5. Every file of a war has one, so the part that never changes is packed only once. */
function ntfsExtra(time: Date): Buffer {
  const field = Buffer.allocUnsafe(NTFS_START.length + 24);
  field.set(NTFS_START);
  field.writeBigUInt64LE(BigInt(time.getTime() - NTFS_EPOCH) * NTFS_TICKS_PER_MILLISECOND, NTFS_START.length);
  // The times of access and creation repeat that of modification.
  for (let at = NTFS_START.length + 8; at < field.length; at++) field[at] = field[at - 8] as number;
  return field;
}

/** Little-endian numbers. */
function pack(fields: readonly Field[]): Buffer {
  const buffer = Buffer.allocUnsafe(fields.reduce((sum, [bytes]) => sum + bytes, 0));
  let at = 0;
  for (const [bytes, value] of fields) {
    at = bytes === 8 ? buffer.writeBigUInt64LE(BigInt(value), at) : buffer.writeUIntLE(value, at, bytes);
  }
  return buffer;
}
