import { relative, sep } from 'node:path';
import { isExcludedByDefault } from '../../support/ant-pattern.js';
import { displayPath, isWithin } from '../../support/paths.js';
import { invalidBuild, type TrellisError } from '../../support/problem.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { type Entry, entryAt, type HashedEntry, hashEntries, isUntouched } from './entries.js';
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
  | 'preexisting'
  /** It is in an output within build/, and no record says what wrote there. */
  | 'left over'
  /** No task is known to have written it. */
  | 'foreign';

/** `written` is the task's own entry for the file, if it has one. */
export function provenanceOf(entry: HashedEntry, written: Written | undefined, { ledger }: RunScope): Provenance {
  const proof = matches(written, entry.content) ? written : ledger.proofOf(entry.path, entry.content);
  if (written?.preexisting) return 'preexisting';
  if (!proof || proof.preexisting || !isUntouched(entry)) return written ? 'edited' : 'foreign';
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
  if (provenance !== 'foreign' || !scope.ledger.folders.isInBuild(root) || isIgnored(entry, root)) return provenance;
  // With no record at all, a program's output may hold files that the program reads.
  const { staged, clearsLeftovers } = scope.node.task.definition;
  if (!record && !staged && !clearsLeftovers) return 'foreign';
  // A step of this build may have put it there for the task.
  if (entry.stats.ctimeMs >= scope.startedAt) return 'foreign';
  return !record || record.othersAtStart?.has(entry.path) === false ? 'left over' : 'foreign';
}

/** Version-control and editor files, which no task passes on by default. */
export function isIgnored({ path }: Entry, root: string): boolean {
  return relative(root, path).split(sep).some(isExcludedByDefault);
}

/** Names a file that stays in a declared output without being the task's: each time within build/, and elsewhere once. */
export function noteForeign(entry: Entry, root: string, record: WriteRecord | undefined, scope: RunScope): void {
  if (entry.stats.isDirectory() || isIgnored(entry, root)) return;
  const isWorthTelling = scope.ledger.folders.isInBuild(root) || !record?.others?.has(entry.path);
  if (isWorthTelling && !scope.inputs.has(entry.path)) scope.notices.add('foreign', entry.path);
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

/** A task may remove or replace one of its inputs only if that is a result of its own within build/. */
export function isProtectedInput(path: string, provenance: Provenance, { ledger, inputs }: RunScope): boolean {
  return !(provenance === 'proven' && ledger.folders.isInBuild(path)) && inputs.has(path);
}

/** Deals with a file that the task no longer writes. Returns whether it has gone. */
export function removeStale(entry: HashedEntry, provenance: Provenance, scope: RunScope): boolean {
  const { path, stats } = entry;
  if (provenance === 'foreign' || isProtectedInput(path, provenance, scope)) return false;
  if (provenance === 'proven' || (stats.isDirectory() && provenance !== 'preexisting')) removeEntry(entry);
  else if (provenance === 'inferred') scope.notices.add('no longer written', path, scope.trash.move(path));
  else if (scope.ledger.folders.isInBuild(path)) scope.notices.add('left over', path, scope.trash.move(path));
  else {
    if (!stats.isDirectory()) scope.notices.add(provenance === 'preexisting' ? 'preexisting' : 'edited', path);
    return false;
  }
  scope.onWritten?.(path);
  return true;
}

/** Adds the date of the file that is there now to its entry. */
export function withDate(written: Written, entry: Entry | undefined): Written {
  return entry?.stats.isFile() ? { ...written, mtimeMs: entry.stats.mtimeMs } : written;
}

/** The real path of an output. A link there is followed if the user made it, and is itself the output if a task did. */
export async function realOutputPath(path: string, { node, ledger, digests }: RunScope): Promise<string> {
  const own = realEntry(path);
  const entry = entryAt(own);
  const [link] = entry?.stats.isSymbolicLink() ? await hashEntries([entry], digests) : [];
  const real = link && !ledger.proofOf(own, link.content) ? realPath(own) : own;
  if (!node.outputs.includes(path) || !isWithin(real, realPath(node.projectDir))) return real;
  throw invalidBuild(
    `the output ${displayPath(node.projectDir, path)} of task '${node.name}' leads to the whole project`,
    'remove the link, or name another folder',
  );
}

export function ownInputError({ node }: RunScope, verb: 'write over' | 'remove', path: string): TrellisError {
  return invalidBuild(
    `'${node.name}' would ${verb} ${displayPath(realPath(node.projectDir), path)}, which it reads`,
    "choose another place for its output, or leave that file out of its inputs with 'exclude'",
  );
}

/** What is at a recorded path now, unless a link has come to lie on the way to it. */
export function recordedEntries(paths: Iterable<string>): Entry[] {
  return [...paths].flatMap((path) => (realEntry(path) === path && entryAt(path)) || []);
}

/** As {@link removeStale} for a file in a shared folder, which another task may have taken over. */
export function removeUnlessTakenOver(entry: HashedEntry, written: Written | undefined, scope: RunScope): boolean {
  const owner = scope.claims.ownerOf(written?.alias ?? entry.path);
  const isAnothersEntry = (each: Written): boolean => each !== written && matches(each, entry.content);
  const isTakenOver = owner ? owner !== scope.node : scope.ledger.liveEntriesFor(entry.path).some(isAnothersEntry);
  if (isTakenOver && written) scope.ledger.handOver(entry.path, written);
  return !isTakenOver && removeStale(entry, provenanceOf(entry, written, scope), scope);
}
