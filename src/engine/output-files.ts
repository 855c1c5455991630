import { lstatSync, readdirSync, readlinkSync, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { isTemporaryName } from '../support/atomic-file.js';
import { type FileStats, slimStats, statIfPresent } from '../support/file-status.js';
import type { FileDigests } from './file-digests.js';
import { EMPTY_FOLDER, withMode } from './fingerprint.js';
import { isFolderClaim } from './outputs/claims.js';
import { portablePath } from './portable-data.js';

/** What some paths held at one moment. */
export interface Snapshot {
  /** By portable path. A missing path has no entry. */
  readonly files: Record<string, string>;
  /** The status of each file, in order. It also shows an edit that was undone. */
  readonly statuses: FileStats[];
  /** The links within folders. What a link to a folder leads to is not among `files`. */
  readonly links: string[];
}

export function emptySnapshot(): Snapshot {
  return { files: {}, statuses: [], links: [] };
}

/** The file at `path`, or every file and empty folder below it, sorted. A link within a folder is not entered. */
export function entriesAt(path: string, stats = statIfPresent(path), links?: string[]): string[] {
  if (!stats?.isDirectory()) return stats ? [path] : [];
  const files: string[] = [];
  const walk = (folder: string): void => {
    const entries = readdirSync(folder, { withFileTypes: true });
    if (entries.length === 0 && folder !== path) files.push(folder);
    for (const entry of entries) {
      if (entry.isDirectory()) walk(folder + sep + entry.name);
      else files.push(folder + sep + entry.name);
      if (entry.isSymbolicLink()) links?.push(folder + sep + entry.name);
    }
  };
  walk(path);
  return files.sort();
}

/** Adds what each of these paths holds now to a snapshot. */
export async function addToSnapshot(
  snapshot: Snapshot,
  paths: Iterable<string>,
  projectDir: string,
  digests: FileDigests,
  stat = statIfPresent,
): Promise<Snapshot> {
  for (const path of paths) {
    const top = stat(path);
    if (!top) continue;
    const entries = isFolderClaim(path) ? [] : entriesAt(path, top, snapshot.links);
    const files = entries.filter((file) => !isTemporaryName(file));
    if (files.length === 0) snapshot.files[portablePath(projectDir, path)] = EMPTY_FOLDER;
    for (const file of files) {
      const stats = file === path ? top : statIfPresent(file);
      snapshot.files[portablePath(projectDir, file)] = stats?.isFile()
        ? withMode(digests.known(file, stats) ?? (await digests.of(file, stats)), stats.mode)
        : describeOther(file, stats);
      if (stats?.isFile()) snapshot.statuses.push(slimStats(stats));
    }
  }
  return snapshot;
}

function describeOther(path: string, stats: Stats | undefined): string {
  if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return `link to ${readlinkSync(path)}`;
  return stats?.isDirectory() ? EMPTY_FOLDER : 'no file';
}
