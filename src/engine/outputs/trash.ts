import { mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { orUndefined } from '../../support/attempt.js';
import { lstatIfPresent } from '../../support/file-status.js';
import { pathAndParents } from '../../support/paths.js';
import { newClaimName } from '../../support/process-claim.js';
import { portablePath } from '../portable-data.js';
import { JOURNAL_SUFFIX, trashFolder, writeNamingFaults } from '../state-file.js';
import { type Entry, listEntries } from './entries.js';
import { copyTree, moveTree, removeEmptyParents, removeIfEmpty, removeTree } from './file-operations.js';

/** Both paths are relative to the project where they lie within it. */
export type JournalLine = readonly [path: string, copy: string, isSetAside: boolean];

/** The journals of this process's runs that have not ended. */
export const openJournals = new Set<string>();

const DAY = 86_400_000;
const KEPT_FOR = 7 * DAY;
/** Beyond this size, the oldest copies go after one day. A run copies no more than this as a precaution, either. */
const MOST_BYTES = 1e9;

/**
 * The copies that one run of a task keeps, in a folder of their own that mirrors the project. Until the run ends, a
 * journal beside that folder lists them, so that the next build can deal with them after a kill.
 */
export class Trash {
  readonly #root: string;
  readonly #taken: string[] = [];
  #open: { readonly folder: string; readonly journal: string } | undefined;
  #precautionBytes = 0;

  /** `root` is the project's real folder. */
  constructor(root: string) {
    this.#root = root;
  }

  /** Returns where it now lies. One that `isSetAside` for the length of a run is put back after a kill. */
  move(path: string, { isSetAside = false } = {}): string {
    const copy = this.#placeFor(path, isSetAside);
    moveTree(path, copy);
    return copy;
  }

  copy(path: string): string {
    const copy = this.#placeFor(path, false);
    copyTree(path, copy);
    return copy;
  }

  /** Copies a file that a program may or may not write over, unless the run has copied too much already. */
  copyAsPrecaution({ path, stats }: Entry): string | undefined {
    if (this.#precautionBytes + stats.size > MOST_BYTES) return undefined;
    this.#precautionBytes += stats.size;
    return this.copy(path);
  }

  /** Returns false if something has come to lie at the path, or a file or link on the way to it. */
  putBack(copy: string, path: string): boolean {
    const [own, ...above] = pathAndParents(path).map(lstatIfPresent);
    if (own || above.some((stats) => stats && !stats.isDirectory())) return false;
    moveTree(copy, path);
    this.#taken.push(copy);
    return true;
  }

  discard(copy: string): void {
    removeTree(copy);
    this.#taken.push(copy);
  }

  /** Removes the folders that are now empty. If this run keeps anything, expired copies of earlier runs go. */
  close({ keepsJournal }: { readonly keepsJournal: boolean }): void {
    const trash = trashFolder(this.#root);
    if (this.#open) openJournals.delete(this.#open.journal);
    removeEmptyParents(this.#taken, trash);
    // With the journal, the next build finishes what an error cut short.
    if (!this.#open || keepsJournal) return;
    removeTree(this.#open.journal);
    if (!lstatIfPresent(this.#open.folder) || removeIfEmpty(this.#open.folder)) removeIfEmpty(trash);
    else orUndefined(() => removeExpired(trash));
  }

  #placeFor(path: string, isSetAside: boolean): string {
    this.#open ??= openFolder(trashFolder(this.#root));
    const name = portablePath(this.#root, path);
    let place = join(this.#open.folder, isAbsolute(name) ? join('outside', name.replace(':', '')) : name);
    // One run may take the same path twice, or a folder after the files in it.
    while (lstatIfPresent(place)) place += '.again';
    const line: JournalLine = [name, portablePath(this.#root, place), isSetAside];
    writeNamingFaults(this.#open.journal, `${JSON.stringify(line)}\n`, 'a');
    return place;
  }
}

function openFolder(trash: string): { readonly folder: string; readonly journal: string } {
  // The files may have come from a folder that only their owner can enter.
  mkdirSync(trash, { recursive: true, mode: 0o700 });
  const folder = mkdtempSync(join(trash, `${new Date().toISOString().slice(0, 19).replaceAll(':', '')}-`));
  const journal = `${folder}@${newClaimName()}${JOURNAL_SUFFIX}`;
  openJournals.add(journal);
  return { folder, journal };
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
