import { readdirSync, readlinkSync, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { isTemporaryName } from '../../support/atomic-file.js';
import { isSameStatus, lstatIfPresent } from '../../support/file-status.js';
import type { FileDigests } from '../file-digests.js';
import { FOLDER } from './ledger.js';

/** A file, link or folder. Links are never followed, so nothing is ever removed through one. */
export interface Entry {
  readonly path: string;
  readonly stats: Stats;
}

export interface HashedEntry extends Entry {
  /** A file's SHA-256, a link's target, or a word for anything else. */
  readonly content: string;
}

export function entryAt(path: string): Entry | undefined {
  const stats = lstatIfPresent(path);
  return stats && { path, stats };
}

/** What is at a path: itself, or for a folder every file, link and empty folder below it. */
export function listEntries(path: string): Entry[] {
  const entries: Entry[] = [];
  const visit = (entry: Entry | undefined): void => {
    if (!entry) return;
    const names = entry.stats.isDirectory() ? readdirSync(entry.path).filter((name) => !isTemporaryName(name)) : [];
    if (names.length === 0 && (entry.path !== path || !entry.stats.isDirectory())) entries.push(entry);
    for (const name of names.sort()) visit(entryAt(entry.path + sep + name));
  };
  visit(entryAt(path));
  return entries;
}

export async function hashEntries(entries: readonly Entry[], digests: FileDigests): Promise<HashedEntry[]> {
  const contents = await digests.ofAll(entries.filter(({ stats }) => stats.isFile()));
  let next = 0;
  return entries.map((entry) => ({
    ...entry,
    content: entry.stats.isFile() ? (contents[next++] as string) : describeOther(entry),
  }));
}

function describeOther({ path, stats }: Entry): string {
  if (stats.isSymbolicLink()) return `link to ${readlinkSync(path)}`;
  return stats.isDirectory() ? FOLDER : 'special file';
}

/** Whether nobody has written to the entry since it was listed. */
export function isUntouched({ path, stats }: Entry): boolean {
  const now = lstatIfPresent(path);
  return now !== undefined && (stats.isDirectory() ? now.isDirectory() : isSameStatus(now, stats));
}

export function byPath<T extends Entry>(entries: readonly T[]): Map<string, T> {
  return new Map(entries.map((entry) => [entry.path, entry]));
}
