import { statSync, utimesSync } from 'node:fs';
import { orUndefined } from '../support/attempt.js';
import { digestFile } from '../support/digest.js';
import { type FileStats, isSettled, letSettle, statIfPresent } from '../support/file-status.js';
import type { FileToDigest } from './digest-files.js';
import { readState, writeState } from './state-file.js';

/** Every build reads all of it, so it is kept in columns, which parse several times faster than a list of entries. */
interface Table {
  readonly paths: readonly string[];
  /** Joined by commas. */
  readonly digests: string;
  /** Each file's size, two times and inode, as a `Float64Array` in base 64. */
  readonly statuses: string;
}

const FIELDS = 4;
/** A new file of this size is left until its status can be trusted, which costs less than reading it again next time. */
const WORTH_A_WAIT = 64 << 20;

/** Content digests, remembered between builds for as long as a file's status can be trusted. */
export class FileDigests {
  readonly #file: string | undefined;
  readonly #rows = new Map<string, number>();
  readonly #digests: string[] = [];
  readonly #statuses: number[] = [];
  readonly #seenRows = new Set<number>();
  #changed = false;

  /** Without a file, nothing is remembered between builds. */
  constructor(file?: string) {
    this.#file = file;
    const table = file === undefined ? undefined : readState<Table>(file);
    if (!table?.paths?.length) return;
    table.paths.forEach((path, row) => void this.#rows.set(path, row));
    this.#digests = table.digests.split(',');
    const statuses = new Float64Array(table.paths.length * FIELDS);
    Buffer.from(statuses.buffer).write(table.statuses, 'base64');
    this.#statuses = Array.from(statuses);
  }

  /** The digest, if the file need not be read for it. A loop asks this first, and saves its `await`. */
  known(path: string, { size, mtimeMs, ctimeMs, ino }: FileStats): string | undefined {
    const row = this.#rows.get(path);
    if (row === undefined) return undefined;
    this.#seenRows.add(row);
    const kept = this.#statuses;
    const at = row * FIELDS;
    const isSame = kept[at] === size && kept[at + 1] === mtimeMs && kept[at + 2] === ctimeMs && kept[at + 3] === ino;
    return isSame ? this.#digests[row] : undefined;
  }

  async of(path: string, stats: FileStats): Promise<string> {
    const known = this.known(path, stats);
    if (known !== undefined) return known;
    if (stats.size >= WORTH_A_WAIT) await letSettle(stats);
    // Asked before reading: a file that is still young now could change again unseen.
    const trusted = isSettled(stats);
    const content = await digestFile(path);
    if (trusted) this.#remember(path, stats, content);
    return content;
  }

  /**
   * The digest of a file that Trellis has just written. An edit in the same tick of the clock would get the same date,
   * so the file is given a date between two ticks, and is then not read again. Some file systems cannot hold such a date.
   */
  async ofNew(path: string): Promise<string> {
    const mark = Date.now() - 0.5;
    orUndefined(() => utimesSync(path, mark / 1000, mark / 1000));
    const stats = statSync(path);
    const content = await digestFile(path);
    if (Math.abs(stats.mtimeMs - mark) < 0.01) this.#remember(path, stats, content);
    return content;
  }

  /** The digests of many files, in order. */
  async ofAll(files: readonly FileToDigest[]): Promise<string[]> {
    const found = files.map(({ path, stats }) => this.known(path, stats));
    const unknown = files.filter((_, index) => found[index] === undefined);
    if (unknown.length === 0) return found as string[];
    const askedAt = Date.now();
    const read = await (await import('./digest-files.js')).digestFiles(unknown);
    unknown.forEach(({ path, stats }, index) => {
      if (isSettled(stats, askedAt)) this.#remember(path, stats, read[index] as string);
    });
    let next = 0;
    return found.map((known) => known ?? (read[next++] as string));
  }

  /** Keeps the digest of a file that was renamed. A later write would change its mtime, which a rename does not. */
  move(from: string, to: string): void {
    const row = this.#rows.get(from);
    if (row === undefined) return;
    this.#rows.delete(from);
    const [size, mtimeMs, , ino] = this.#statuses.slice(row * FIELDS, (row + 1) * FIELDS);
    const stats = statIfPresent(to);
    if (stats && stats.size === size && stats.mtimeMs === mtimeMs && stats.ino === ino) {
      this.#remember(to, stats, this.#digests[row] as string);
    }
  }

  save(): void {
    if (!this.#changed || this.#file === undefined) return;
    for (const [path, row] of this.#rows) {
      if (!this.#seenRows.has(row) && !statIfPresent(path)) this.#rows.delete(path);
    }
    const rows = [...this.#rows.values()];
    const statuses = new Float64Array(rows.length * FIELDS);
    rows.forEach((row, at) => void statuses.set(this.#statuses.slice(row * FIELDS, (row + 1) * FIELDS), at * FIELDS));
    writeState(this.#file, {
      paths: [...this.#rows.keys()],
      digests: rows.map((row) => this.#digests[row]).join(),
      statuses: Buffer.from(statuses.buffer).toString('base64'),
    } satisfies Table);
    this.#seenRows.clear();
    this.#changed = false;
  }

  #remember(path: string, { size, mtimeMs, ctimeMs, ino }: FileStats, content: string): void {
    const row = this.#rows.get(path) ?? this.#digests.length;
    this.#rows.set(path, row);
    this.#digests[row] = content;
    this.#statuses.splice(row * FIELDS, FIELDS, size, mtimeMs, ctimeMs, ino);
    this.#seenRows.add(row);
    this.#changed = true;
  }
}
