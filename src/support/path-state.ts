import { readdirSync, readFileSync, realpathSync, type Stats } from 'node:fs';
import { dirname, relative } from 'node:path';
import { digest } from './digest.js';
import { lstatIfPresent, statIfPresent } from './file-status.js';
import { toPosixPath } from './paths.js';
import { errorCode } from './system-error.js';

export const ABSENT = 'absent';

/** What a reader learns of a path: a file's bytes, a folder's names, or what is there and where links on the way lead. */
export type Aspect = 'content' | 'names' | 'kind';

/** One aspect of a path, with the state in which it was found. */
export type PathRead = readonly [aspect: Aspect, path: string, state: string];

/** It never fails: a fault is a state like another. */
export function pathState(aspect: Aspect, path: string): string {
  try {
    const stats = statIfPresent(path);
    if (!stats) return aspect === 'kind' && lstatIfPresent(path) ? 'broken link' : ABSENT;
    if (aspect === 'content') return stats.isFile() ? digest(readFileSync(path)) : kindOf(stats);
    if (aspect === 'kind') return `${kindOf(stats)} ${toPosixPath(relative(dirname(path), realpathSync.native(path)))}`;
    const entries = readdirSync(path, { withFileTypes: true }).map((entry) => `${entry.name}/${kindOf(entry)}`);
    return digest(entries.sort().join('/'));
  } catch (error) {
    return `unreadable: ${errorCode(error)}`;
  }
}

export function isUnchanged([aspect, path, state]: PathRead): boolean {
  return pathState(aspect, path) === state;
}

function kindOf(entry: Pick<Stats, 'isFile' | 'isDirectory'>): string {
  if (entry.isFile()) return 'file';
  return entry.isDirectory() ? 'folder' : 'other';
}
