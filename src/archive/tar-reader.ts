import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { Parser } from 'tar/parse';
import type { ReadEntry } from 'tar/read-entry';
import { TrellisError } from '../support/problem.js';
import type { ArchiveItem } from './read-archive.js';
import { explainInflation, unreadable } from './unreadable.js';

const RECORD_SIZE = 512;
const OTHER_COMPRESSIONS = { bzip2: /^425a683\d314159/, xz: /^fd377a585a00/, zstd: /^28b52ffd/ };

const KINDS: Readonly<Partial<Record<ReadEntry['type'], ArchiveItem['kind']>>> = {
  Link: 'hard link',
  SymbolicLink: 'symbolic link',
  CharacterDevice: 'special file',
  BlockDevice: 'special file',
  FIFO: 'special file',
  Directory: 'folder',
  GNUDumpDir: 'folder',
};

/** An entry, or a piece of the last entry's content. */
type Part = ReadEntry | Buffer;

/** Reads a ustar, pax or GNU tar file, plain or compressed with gzip, in constant memory. */
export async function* readTar(path: string): AsyncGenerator<ArchiveItem> {
  const parts = readParts(path);
  for await (const part of parts) {
    if (Buffer.isBuffer(part)) continue;
    const { path: name, type, mode, size, linkpath: target } = part;
    yield { name, kind: KINDS[type] ?? 'file', mode: mode && mode & 0o777, size, target, content: take(parts, size) };
  }
}

async function* take(parts: AsyncIterator<Part>, size: number): AsyncGenerator<Buffer> {
  for (let left = size; left > 0; ) {
    const piece: Buffer = (await parts.next()).value;
    left -= piece.length;
    yield piece;
  }
}

async function* readParts(path: string): AsyncGenerator<Part> {
  const found: (Part | TrellisError)[] = [];
  let ended = false;
  const parser = createParser(path, (part) => ended || found.push(part)).on('nullBlock', () => {
    ended = true;
  });
  function* flush(): Generator<Part> {
    for (const part of found.splice(0)) {
      if (part instanceof TrellisError) throw part;
      yield part;
    }
  }

  let size = 0;
  let held = Buffer.alloc(0);
  try {
    // Gzip's checksum comes last, so reading goes on after the tar has ended.
    for await (const chunk of await openDecompressed(path)) {
      if (ended) continue;
      size += chunk.length;
      // The parser decodes a long name write by write, so no write may end inside a UTF-8 character.
      const bytes = Buffer.concat([held, chunk]);
      const cut = bytes.findLastIndex((byte, index) => byte >> 6 !== 0b10 || index < bytes.length - 3);
      held = bytes.subarray(cut);
      parser.write(bytes.subarray(0, cut));
      yield* flush();
    }
  } catch (error) {
    throw explainInflation(path, error);
  }
  // A tar may lack the empty record that ends it. If one added here is not read as the end, an entry was cut short.
  if (size > 0 && size % RECORD_SIZE === 0) parser.write(Buffer.concat([held, Buffer.alloc(RECORD_SIZE)]));
  if (!ended) throw unreadable(path, 'it is not a tar file, or it is cut short');
  yield* flush();
}

/** The parser reports all that a write holds before the write returns. */
function createParser(path: string, report: (part: Part | TrellisError) => void): Parser {
  let metadata = '';
  // Its own decompression holds all that one write expands to in memory, so it is not used.
  return new Parser({ zstd: false, maxDecompressionRatio: 0, strict: true })
    .on('error', () => report(damaged(path)))
    .on('meta', (text: string) => {
      metadata = text;
    })
    .on('ignoredEntry', (entry: ReadEntry) => {
      if (entry.type !== 'TapeVolumeHeader') report(entry.meta ? damaged(path) : unsupported(path, entry.path));
    })
    .on('entry', (entry: ReadEntry) => {
      // It passes over a name that holds a line break, and over pax's records of a sparse file.
      entry.path = entry.extended?.path || paxValue(metadata, 'path') || entry.path;
      entry.linkpath = entry.extended?.linkpath || paxValue(metadata, 'linkpath') || entry.linkpath;
      report(/^\d+ GNU\.sparse/m.test(metadata) ? unsupported(path, entry.path) : entry);
      metadata = '';
      entry.on('data', report).resume();
    });
}

/** A pax record is `<length> <key>=<value>\n`, and its length counts bytes. */
function paxValue(records: string, key: string): string | undefined {
  const start = new RegExp(`^(\\d+) ${key}=`, 'm').exec(records);
  if (!start) return undefined;
  return Buffer.from(records.slice(start.index)).toString('utf8', start[0].length, Number(start[1]) - 1);
}

async function openDecompressed(path: string): Promise<Readable> {
  const file = await open(path);
  const start = (await buffer(file.createReadStream({ start: 0, end: 7, autoClose: false }))).toString('hex');
  const other = Object.entries(OTHER_COMPRESSIONS).find(([, magic]) => magic.test(start))?.[0];
  if (other) {
    await file.close();
    const fix = `use a .tar.gz or a .zip, or run ${other} with the exec task first`;
    throw new TrellisError({ code: 'unsupported', message: `${path} is compressed with ${other}`, fix });
  }
  const stream = file.createReadStream({ start: 0 });
  return start.startsWith('1f8b') ? pipeline(stream, createGunzip({ chunkSize: 1 << 18 }), () => {}) : stream;
}

function damaged(path: string): TrellisError {
  return unreadable(path, 'it is not a tar file, or one of its headers is damaged');
}

function unsupported(path: string, name: string): TrellisError {
  return new TrellisError({
    code: 'unsupported',
    message: `${name} in ${path} is a sparse file, or of another kind that cannot be read`,
    fix: 'pack it again as a plain file',
  });
}
