import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { displayPlace } from '../../formats/places.js';
import { orUndefined } from '../../support/attempt.js';
import { digest, digestFile } from '../../support/digest.js';
import { statIfPresent } from '../../support/file-status.js';
import { readSealed, sealed } from '../../support/seal.js';
import type { Entry } from './entry.js';
import { type Answer, type CacheRecord, type FileRecord, isCacheRecord } from './records.js';

/** A change to the layout or to the records gets a new folder, so that versions of Trellis can share a cache. */
const LAYOUT = 'downloads-v1';
export const ABANDONED_AFTER_MS = 60 * 60_000;
/** How exactly a record's time tells its last use. Marking every use would make each read a write. */
const USE_MARKED_EVERY_MS = 10 * 60_000;

/**
 * The cache's files. Content is stored under its digest and never changes; a record then points a URL at it.
 * Each arrives by one rename, so a reader needs no lock and a killed writer leaves nothing that is believed.
 * Small reads and writes are synchronous, as the thread pool would cost several times the work.
 */
export class DownloadStore {
  readonly root: string;
  private prepared = false;

  constructor(cache: string) {
    this.root = resolve(cache, LAYOUT);
  }

  get lockFolder(): string {
    return join(this.root, 'locks');
  }

  get resolutionFolder(): string {
    return join(this.root, 'resolutions');
  }

  contentPath(entry: Entry, sha256: string): string {
    return `${this.root}${sep}files${sep}${sha256}${sep}${entry.name}`;
  }

  /** The entry's record, unless it is absent or damaged. */
  record(entry: Pick<Entry, 'key'>): CacheRecord | undefined {
    const path = this.recordPath(entry);
    // Asked first, since an absent record is common and a failed read costs an exception.
    const status = statusOf(path);
    if (!status) return undefined;
    try {
      const record = JSON.parse(readFileSync(path, 'utf8'));
      markUse(path, status);
      return isCacheRecord(record) ? record : undefined;
    } catch {
      return undefined;
    }
  }

  /** Tells a record's file from any that replaces it, where the file system knows when each was made. */
  recordIdentity(entry: Pick<Entry, 'key'>): string | undefined {
    const path = this.recordPath(entry);
    const status = statusOf(path);
    if (!status?.birthtimeMs) return undefined;
    markUse(path, status);
    return `${status.ino}:${status.size}:${Math.trunc(status.birthtimeMs)}`;
  }

  /** The recorded content, unless it is absent or damaged. */
  bytes(entry: Entry, { sha256 }: FileRecord): Uint8Array | undefined {
    try {
      const bytes = readFileSync(this.contentPath(entry, sha256));
      return digest(bytes) === sha256 ? bytes : undefined;
    } catch {
      return undefined;
    }
  }

  /** Whether the recorded content is there and whole. It is read only if its size or time has changed. */
  async isIntact(entry: Entry, record: CacheRecord & FileRecord): Promise<boolean> {
    const status = statusOf(this.contentPath(entry, record.sha256));
    if (status?.size !== record.size) return false;
    if (status.mtimeMs === record.mtime) return true;
    const verified = await this.verify(entry, record.sha256);
    if (verified && this.record(entry)?.checked === record.checked) {
      this.rememberIfWritable(entry, { ...record, mtime: verified.mtime }, record.checked);
    }
    return verified !== undefined;
  }

  /** Reads the content stored under a digest, and describes it if it matches. */
  async verify(entry: Entry, sha256: string): Promise<FileRecord | undefined> {
    const path = this.contentPath(entry, sha256);
    const status = statusOf(path);
    if (!status || (await digestFile(path).catch(() => undefined)) !== sha256) return undefined;
    return { kind: 'file', sha256, size: status.size, mtime: status.mtimeMs };
  }

  remember(entry: Entry, answer: Answer, checked = Date.now()): CacheRecord {
    const record = { ...answer, url: displayPlace(entry.url.href), checked };
    this.write(this.recordPath(entry), `${JSON.stringify(record)}\n`);
    return record;
  }

  /** For records that only save work, and so must not stop a read-only cache from being read. */
  rememberIfWritable(entry: Entry, answer: Answer, checked?: number): void {
    try {
      this.remember(entry, answer, checked);
    } catch {
      // The work is done again next time.
    }
  }

  /** The text of a resolution that was kept, unless it is absent or damaged. */
  resolution(key: string): string | undefined {
    const path = join(this.resolutionFolder, key);
    const content = readSealed(path);
    const status = content && statusOf(path);
    if (status) markUse(path, status);
    return content?.toString();
  }

  keepResolution(key: string, text: string): void {
    this.write(join(this.resolutionFolder, key), sealed(text));
  }

  /** Moves a verified download in. A sound copy that is already there stays, since a program may have it open. */
  async admit(entry: Entry, temporary: string, sha256: string): Promise<FileRecord> {
    const existing = await this.verify(entry, sha256);
    if (existing) return existing;
    const { size, mtimeMs } = statSync(temporary);
    moveIntoPlace(temporary, this.contentPath(entry, sha256));
    return { kind: 'file', sha256, size, mtime: mtimeMs };
  }

  /** A new name for a file that is not yet to be believed. */
  temporaryPath(): string {
    const folder = join(this.root, 'incoming');
    ensureFolder(folder);
    if (!this.prepared) removeAbandoned(folder);
    this.prepared = true;
    return join(folder, `${process.pid}-${Math.random().toString(36).slice(2)}`);
  }

  private recordPath({ key }: Pick<Entry, 'key'>): string {
    return `${this.root}${sep}records${sep}${key}.json`;
  }

  private write(path: string, content: string | Uint8Array): void {
    const temporary = this.temporaryPath();
    try {
      writeFileSync(temporary, content);
      moveIntoPlace(temporary, path);
    } catch (error) {
      rmSync(temporary, { force: true });
      throw error;
    }
  }
}

function markUse(path: string, { mtimeMs }: Stats): void {
  if (Date.now() - mtimeMs <= USE_MARKED_EVERY_MS) return;
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // A read-only cache is not pruned either.
  }
}

function moveIntoPlace(temporary: string, path: string): void {
  ensureFolder(dirname(path));
  renameSync(temporary, path);
}

/** Looking is cheaper than making, which locks the folder above. */
function ensureFolder(path: string): void {
  if (!existsSync(path)) mkdirSync(path, { recursive: true });
}

/** Clears away what killed processes were downloading. */
function removeAbandoned(folder: string): void {
  for (const name of readdirSync(folder)) {
    const status = statusOf(join(folder, name));
    if (status && Date.now() - status.mtimeMs > ABANDONED_AFTER_MS) rmSync(join(folder, name), { force: true });
  }
}

/** A file that cannot be looked at counts as absent. */
function statusOf(path: string): Stats | undefined {
  return orUndefined(() => statIfPresent(path));
}
