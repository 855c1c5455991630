import { readdirSync, readFileSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { lstatIfPresent } from '../../support/file-status.js';
import { claimant, isAbandoned } from '../../support/process-claim.js';
import { undefinedIfMissing } from '../../support/system-error.js';
import { type CacheRecord, isCacheRecord, isSha256 } from './records.js';
import { ABANDONED_AFTER_MS, DownloadStore } from './store.js';

export interface StoredFile {
  readonly path: string;
  readonly size: number;
  /** When it was last used, as far as is known, in milliseconds since 1970. */
  readonly used: number;
}

export interface StoredRecord extends StoredFile {
  /** Absent if it is damaged. */
  readonly record?: CacheRecord;
}

/** One content, under each of its names, with the records that point at it. */
export interface Download {
  readonly folder: string;
  readonly sha256: string;
  readonly files: readonly StoredFile[];
  readonly records: readonly StoredRecord[];
  readonly size: number;
  readonly used: number;
}

/** What Trellis wrote in a cache. Anything else in its folder is not listed, and so is never removed. */
export interface Inventory {
  readonly downloads: readonly Download[];
  /** Listings, misses and the like. */
  readonly answers: readonly StoredRecord[];
  readonly resolutions: readonly StoredFile[];
  /** Records that cannot be read, or whose file is gone. */
  readonly brokenRecords: readonly StoredRecord[];
  /** The part-downloads and locks of killed processes. */
  readonly leftovers: readonly StoredFile[];
  /** Whether a living process is downloading. */
  readonly isBusy: boolean;
}

export function takeInventory(cache: string): Inventory {
  const { root, lockFolder, resolutionFolder } = new DownloadStore(cache);
  // Records come first: a download's file is there before its record, so none seems to have lost it.
  const records = filesIn(join(root, 'records'), (name) => /^[\da-f]{40}\.json$/.test(name)).map(readRecord);
  const byContent = new Map<string, StoredRecord[]>(
    namesIn(join(root, 'files'))
      .filter(isSha256)
      .map((sha256) => [sha256, []]),
  );
  const [answers, brokenRecords]: [StoredRecord[], StoredRecord[]] = [[], []];
  for (const stored of records) {
    const { record } = stored;
    const list = record?.kind === 'file' ? byContent.get(record.sha256) : record && answers;
    (list ?? brokenRecords).push(stored);
  }

  const ownerOf = (name: string): ReturnType<typeof claimant> => claimant(name.slice(name.indexOf('@') + 1));
  const isDead = (name: string): boolean => {
    const owner = ownerOf(name);
    return owner !== undefined && isAbandoned(owner, join(lockFolder, name));
  };
  const parts = filesIn(join(root, 'incoming'), (name) => /^\d+\W/.test(name));
  return {
    downloads: [...byContent].flatMap(([sha256, own]) => download(join(root, 'files', sha256), sha256, own) ?? []),
    answers,
    resolutions: filesIn(resolutionFolder, (name) => /^[\da-f]{40}$/.test(name)),
    brokenRecords,
    leftovers: [...parts.filter(({ used }) => Date.now() - used > ABANDONED_AFTER_MS), ...filesIn(lockFolder, isDead)],
    isBusy: namesIn(lockFolder).some((name) => ownerOf(name) && !isDead(name)),
  };
}

export function sizeOf(items: readonly { readonly size: number }[]): number {
  return items.reduce((sum, { size }) => sum + size, 0);
}

function download(folder: string, sha256: string, records: readonly StoredRecord[]): Download | undefined {
  if (!lstatIfPresent(folder)?.isDirectory()) return undefined;
  // A build whose resolution is up to date reads no record, but its compiler reads the jar.
  const files = filesIn(
    folder,
    () => true,
    ({ atimeMs, mtimeMs }) => Math.max(atimeMs, mtimeMs),
  );
  const all = [...files, ...records];
  return {
    folder,
    sha256,
    files,
    records,
    size: sizeOf(all),
    used: all.reduce((last, { used }) => Math.max(last, used), 0),
  };
}

function readRecord(file: StoredFile): StoredRecord {
  try {
    const record = JSON.parse(readFileSync(file.path, 'utf8'));
    return isCacheRecord(record) ? { ...file, record } : file;
  } catch {
    return file;
  }
}

/** Links are not followed, so nothing outside the cache is ever listed. */
function filesIn(
  folder: string,
  accepts: (name: string) => boolean,
  lastUse = ({ mtimeMs }: Stats): number => mtimeMs,
): StoredFile[] {
  return namesIn(folder)
    .filter(accepts)
    .flatMap((name) => {
      const path = join(folder, name);
      const status = lstatIfPresent(path);
      return status?.isFile() ? [{ path, size: status.size, used: lastUse(status) }] : [];
    });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    return undefinedIfMissing(error) ?? [];
  }
}
