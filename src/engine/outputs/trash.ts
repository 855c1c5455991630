import { mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { orUndefined } from '../../support/attempt.js';
import { lstatIfPresent } from '../../support/file-status.js';
import { portablePath } from '../portable-data.js';
import { STATE_FOLDER } from '../state-file.js';
import { listEntries } from './entries.js';
import { copyTree, moveTree, removeEmptyParents, removeIfEmpty, removeTree } from './file-operations.js';

export const TRASH_FOLDER = 'trash';

const DAY = 86_400_000;
const KEPT_FOR = 7 * DAY;
/** Beyond this size, the oldest copies go after one day. */
const MOST_BYTES = 1e9;

/** The copies that one run of a task keeps, in a folder of their own that mirrors the project. */
export class Trash {
  readonly #root: string;
  readonly #taken: string[] = [];
  #folder: string | undefined;

  /** `root` is the project's real folder. */
  constructor(root: string) {
    this.#root = root;
  }

  /** Returns where it now lies. */
  move(path: string, copy = this.placeFor(path)): string {
    moveTree(path, copy);
    return copy;
  }

  copy(path: string): string {
    const copy = this.placeFor(path);
    copyTree(path, copy);
    return copy;
  }

  putBack(copy: string, path: string): void {
    moveTree(copy, path);
    this.#taken.push(copy);
  }

  discard(copy: string): void {
    removeTree(copy);
    this.#taken.push(copy);
  }

  /** Tidies this run's folder. If it keeps anything, expired copies of earlier runs go. */
  close(): void {
    if (this.#folder === undefined) return;
    removeEmptyParents(this.#taken, this.#folder);
    const trash = dirname(this.#folder);
    if (removeIfEmpty(this.#folder)) removeIfEmpty(trash);
    else orUndefined(() => removeExpired(trash));
  }

  placeFor(path: string): string {
    if (this.#folder === undefined) {
      const trash = join(this.#root, STATE_FOLDER, TRASH_FOLDER);
      // The files may have come from a folder that only their owner can enter.
      mkdirSync(trash, { recursive: true, mode: 0o700 });
      this.#folder = mkdtempSync(join(trash, `${new Date().toISOString().slice(0, 19).replaceAll(':', '')}-`));
    }
    const name = portablePath(this.#root, path);
    let place = join(this.#folder, isAbsolute(name) ? join('outside', name.replace(':', '')) : name);
    while (lstatIfPresent(place)) place += '.again';
    return place;
  }
}

function removeExpired(trash: string): void {
  let bytes = 0;
  for (const name of readdirSync(trash).sort().reverse()) {
    const age = Date.now() - Date.parse(name.replace(/T(\d\d)(\d\d)(\d\d)-.*/, 'T$1:$2:$3Z'));
    if (!(age > DAY)) continue;
    if (age <= KEPT_FOR) for (const { stats } of listEntries(join(trash, name))) bytes += stats.size;
    if (age > KEPT_FOR || bytes > MOST_BYTES) removeTree(join(trash, name));
  }
}
