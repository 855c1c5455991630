import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { orUndefined } from '../support/attempt.js';
import { digest } from '../support/digest.js';
import { isMissingFile } from '../support/system-error.js';

/** Where a project keeps what Trellis remembers. It is never read as an input. */
export const STATE_FOLDER = '.trellis';

/** The version of all that lies in the state folder. */
export const STATE_VERSION = 'v2';

/** Where the release before this one kept the same build's records, if it ever ran there. */
export function earlierStateDir(stateDir: string): string | undefined {
  const earlier = join(stateDir, '..', '..', 'v1', basename(stateDir));
  return basename(dirname(stateDir)) === STATE_VERSION && existsSync(earlier) ? earlier : undefined;
}

export const TRASH_FOLDER = 'trash';
export const JOURNAL_SUFFIX = '.journal';

export function trashFolder(rootDir: string): string {
  return join(rootDir, STATE_FOLDER, TRASH_FOLDER);
}

/** The journals in the trash, of runs that have not ended in good order. */
export function findJournals(rootDir: string): string[] {
  const trash = trashFolder(rootDir);
  const names = existsSync(trash) ? orUndefined(() => readdirSync(trash)) : undefined;
  return (names ?? []).filter((name) => name.endsWith(JOURNAL_SUFFIX)).map((name) => join(trash, name));
}

// State is read and written synchronously: the files are small, and the thread pool would cost more than it saves.

export function readStateText(path: string): string | undefined {
  try {
    // Much state is absent, and an error with its stack costs several times as much as asking.
    return statSync(path, { throwIfNoEntry: false }) && readFileSync(path, 'utf8');
  } catch (error) {
    if (isMissingFile(error)) return undefined;
    throw error;
  }
}

/** State only ever saves work, so a file that a power cut damaged counts as absent. */
export function readState<T>(path: string): T | undefined {
  const text = readStateText(path);
  return text === undefined ? undefined : orUndefined(() => JSON.parse(text) as T);
}

/** Node's error for a full disk names no file. */
export function writeNamingFaults(path: string, content: string | Uint8Array, flag: 'w' | 'a' = 'w'): void {
  try {
    writeFileSync(path, content, { flag });
  } catch (error) {
    throw Object.assign(error as Error, { path });
  }
}

export function writeState(path: string, state: unknown): void {
  replaceState(path, JSON.stringify(state));
}

export function replaceState(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  // One fixed temporary name is enough under the project's lock, and a killed build leaves no litter.
  writeNamingFaults(`${path}.new`, content);
  renameSync(`${path}.new`, path);
}

export function removeState(path: string): void {
  rmSync(path, { recursive: true, force: true });
}

/** A file for `key` that is safe on every file system, including those that ignore case. */
export function statePath(stateDir: string, group: string, key: string, extension = '.json'): string {
  return join(stateDir, group, `${key.replace(/[^\w-]+/g, '_').slice(-40)}-${digest(key).slice(0, 12)}${extension}`);
}
