// Every removal and replacement of a project's files is made here, and test/architecture.test.ts holds that.
// The callers decide what may go. No operation follows a link at the end of its path.

import {
  chmodSync,
  constants,
  copyFileSync,
  cpSync,
  lstatSync,
  mkdirSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { dirname, sep } from 'node:path';
import { replaceFileSync } from '../../support/atomic-file.js';
import { orUndefined } from '../../support/attempt.js';
import { errorCode } from '../../support/system-error.js';
import type { Entry } from './entries.js';

/** Removes a path and all below it. Windows refuses for a moment while a virus scanner has a file open. */
export function removeTree(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}

/** Removes a file or a link, or a folder if it is empty. */
export function removeEntry({ path, stats }: Entry): void {
  if (stats.isDirectory()) removeIfEmpty(path);
  else rmSync(path, { force: true });
}

export function removeIfEmpty(folder: string): boolean {
  return (
    orUndefined(() => {
      rmdirSync(folder);
      return true;
    }) ?? false
  );
}

/** Removes the folders between `limit` and these paths that are now empty, unless `isKept`. */
export function removeEmptyParents(
  paths: Iterable<string>,
  limit: string,
  isKept: (folder: string) => boolean = () => false,
): void {
  for (let folder of new Set(Array.from(paths, (path) => dirname(path)))) {
    while (folder.startsWith(limit + sep) && !isKept(folder) && removeIfEmpty(folder)) folder = dirname(folder);
  }
}

/** Renames, or returns false if the two paths are on different file systems. */
export function tryRename(from: string, to: string): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EXDEV') return false;
    throw error;
  }
}

/** Puts a copy of a file or link at `to` in one step. The copy takes the group and access rules of its new folder. */
export function replaceWithCopy(from: string, to: string): void {
  const stats = lstatSync(from);
  replaceFileSync(to, (temporary) => {
    if (stats.isSymbolicLink()) return symlinkSync(readlinkSync(from), temporary);
    copyFileSync(from, temporary, constants.COPYFILE_FICLONE);
    chmodSync(temporary, stats.mode & 0o7777);
  });
}

/** Copies a file, link or folder to a path where nothing is. */
export function copyTree(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  if (!lstatSync(from).isDirectory()) replaceWithCopy(from, to);
  else cpSync(from, to, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
}

/** Moves a file, link or folder to a path where nothing is. */
export function moveTree(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  if (tryRename(from, to)) return;
  copyTree(from, to);
  removeTree(from);
}
