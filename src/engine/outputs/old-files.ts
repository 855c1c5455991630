import { relative, sep } from 'node:path';
import { isExcludedByDefault } from '../../support/ant-pattern.js';
import { type Entry, type HashedEntry, isUntouched } from './entries.js';
import { removeEntry } from './file-operations.js';
import { matches, type WriteRecord, type Written } from './ledger.js';
import type { RunScope } from './run-scope.js';

/** What is known of a file that lies where a task writes. */
export type Provenance =
  /** A task wrote these bytes. */
  | 'proven'
  /** These bytes are a task's, but someone else may have put them there. */
  | 'inferred'
  /** The task wrote it, and it has changed since. */
  | 'edited'
  /** The task wrote over a file that was there before. */
  | 'existed'
  /** It is in an output within build/, and no record says what wrote there. */
  | 'left over'
  | 'other';

/** `written` is the task's own entry for the file, if it has one. */
export function provenanceOf(entry: HashedEntry, written: Written | undefined, { ledger }: RunScope): Provenance {
  const proof = matches(written, entry.content) ? written : ledger.proofOf(entry.path, entry.content);
  if (written?.existed) return 'existed';
  if (!proof || proof.existed || !isUntouched(entry)) return written ? 'edited' : 'other';
  const isDoubtful = proof.isInferred || (proof.mtimeMs ?? entry.stats.mtimeMs) !== entry.stats.mtimeMs;
  return proof.isAdopted || (isDoubtful && !ledger.folders.isInBuild(entry.path)) ? 'inferred' : 'proven';
}

/** The same for a file in a declared output at the real path `root`. */
export function provenanceInOutput(
  entry: HashedEntry,
  root: string,
  record: WriteRecord | undefined,
  scope: RunScope,
): Provenance {
  const provenance = provenanceOf(entry, record?.files.get(entry.path), scope);
  if (provenance !== 'other' || !scope.ledger.folders.isInBuild(root) || isIgnored(entry, root)) return provenance;
  // With no record at all, a program's output may hold files that the program reads.
  const { staged, clearsLeftovers } = scope.node.task.definition;
  if (!record && !staged && !clearsLeftovers) return 'other';
  // A step of this build may have put it there for the task.
  if (entry.stats.ctimeMs >= scope.startedAt) return 'other';
  return !record || record.othersAtStart?.has(entry.path) === false ? 'left over' : 'other';
}

/** Version-control and editor files, which no task passes on by default. */
export function isIgnored({ path }: Entry, root: string): boolean {
  return relative(root, path).split(sep).some(isExcludedByDefault);
}

/** Names a file that stays in a declared output without being the task's: each time within build/, and elsewhere once. */
export function noteOther(entry: Entry, root: string, record: WriteRecord | undefined, scope: RunScope): void {
  if (entry.stats.isDirectory() || isIgnored(entry, root)) return;
  const isWorthTelling = scope.ledger.folders.isInBuild(root) || !record?.others?.has(entry.path);
  if (isWorthTelling && !scope.inputs.has(entry.path)) scope.notices.add('other', entry.path);
}

/** Whether some task wrote the bytes that the entry had when it was hashed. */
export function hasProof({ path, content }: HashedEntry, written: Written | undefined, { ledger }: RunScope): boolean {
  return matches(written, content) || ledger.proofOf(path, content) !== undefined;
}

/** Whether writing over a file would lose bytes that may be the user's. */
export function needsCopy(entry: HashedEntry, written: Written | undefined, scope: RunScope): boolean {
  if (entry.stats.isDirectory() || scope.ledger.folders.isInBuild(entry.path)) return false;
  return !hasProof(entry, written, scope) || !isUntouched(entry);
}

/** Deals with a file that the task no longer writes. Returns whether it has gone. */
export function removeStale(entry: HashedEntry, provenance: Provenance, scope: RunScope): boolean {
  const { path, stats } = entry;
  if (provenance === 'other' || (provenance !== 'proven' && scope.inputs.has(path))) return false;
  if (provenance === 'proven' || (stats.isDirectory() && provenance !== 'existed')) removeEntry(entry);
  else if (provenance === 'inferred') scope.notices.add('no longer written', path, scope.trash.move(path));
  else if (scope.ledger.folders.isInBuild(path)) scope.notices.add('left over', path, scope.trash.move(path));
  else {
    if (!stats.isDirectory()) scope.notices.add(provenance === 'existed' ? 'existed' : 'edited', path);
    return false;
  }
  scope.onWritten?.(path);
  return true;
}

/** Adds the date of the file that is there now to its entry. */
export function withDate(written: Written, entry: Entry | undefined): Written {
  return entry?.stats.isFile() ? { ...written, mtimeMs: entry.stats.mtimeMs } : written;
}
