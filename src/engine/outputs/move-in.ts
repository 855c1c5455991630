import { chmodSync, mkdirSync, statSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { removeAbandonedWrites } from '../../support/atomic-file.js';
import { lstatIfPresent } from '../../support/file-status.js';
import { displayPath } from '../../support/paths.js';
import { TrellisError } from '../../support/problem.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { type Entry, entryAt, type HashedEntry, hashEntries, isUntouched, listEntries } from './entries.js';
import { removeEmptyParents, removeIfEmpty, replaceWithCopy, tryRename } from './file-operations.js';
import { type Destination, FOLDER, type WriteRecord, type Written } from './ledger.js';
import {
  hasProof,
  isProtectedInput,
  needsCopy,
  noteForeign,
  ownInputError,
  provenanceInOutput,
  provenanceOf,
  realOutputPath,
  recordedEntries,
  removeStale,
  removeUnlessTakenOver,
  withDate,
} from './old-files.js';
import { isInPlace, type Move, planMoves } from './plan-moves.js';
import type { RunScope } from './run-scope.js';
import type { StagedRoot } from './staging.js';

export interface MoveSettings {
  readonly isShared: boolean;
  /** The files are a program's, from the output cache. Their record is the one that its run would have left. */
  readonly isInferred: boolean;
}

export interface MovedIn {
  /** The files and, with a closing separator, the empty folders, as the task names them. */
  readonly paths: readonly string[];
  /** The plain files among them, each with its SHA-256. */
  readonly files: readonly Pick<Move, 'path' | 'content'>[];
  /** Whether a declared output also holds something that is not the task's alone. */
  readonly holdsOthers: boolean;
}

/** Makes a destination hold what was staged for it, and removes what the task wrote there before and no longer does. */
export async function moveIn(staged: StagedRoot, settings: MoveSettings, scope: RunScope): Promise<MovedIn> {
  const { node, ledger, digests } = scope;
  const { isShared } = settings;
  const top = lstatIfPresent(staged.staged);
  // A link in the place of a file is replaced, and not what it leads to.
  const root = top?.isDirectory() ? await realOutputPath(staged.path, scope) : realEntry(staged.path);
  const destination: Destination = { root, isShared };
  if (top?.isFile() && (await moveBeforeHashing(staged.staged, top.size, root, scope)))
    return { paths: [], files: [], holdsOthers: false };
  const record = ledger.read(node, destination);
  const moves = await planMoves(staged, root, record, scope);
  const leaves = moves.filter((move) => !move.hasEntries || (isShared && move.staged === staged.staged));
  const paths = leaves.map(({ path, content }) => (content === FOLDER ? path + sep : path));
  if (isShared) for (const path of paths) scope.claims.claim(path, node);

  const files = new Map(leaves.map((move) => [move.target, recordOf(move, record, settings, scope)]));
  const folders = new Set(moves.flatMap(({ target, content }) => (content === FOLDER ? target : [])));
  const isWanted = ({ path, stats }: Entry): boolean =>
    stats.isDirectory() ? folders.has(path) : files.has(path) && !folders.has(path);
  const unwanted = [...(record?.files.keys() ?? [])].filter((path) => !files.has(path) || folders.has(path));
  const earlier = [...recordedEntries(unwanted), ...(isShared ? [] : listEntries(root))];
  const old = await hashEntries(
    [...new Map(earlier.map((entry) => [entry.path, entry])).values()].filter((entry) => !isWanted(entry)),
    digests,
  );
  scope.signal.throwIfAborted();

  // Nothing is awaited from here on, so tasks that share a folder cannot come between these steps.
  for (const move of moves) checkNotInput(move, record, scope);
  const gone = new Set(old.filter((entry) => removeOld(entry, root, record, isShared, scope)).map(({ path }) => path));
  const others = new Set(isShared ? [] : old.map(({ path }) => path).filter((path) => !gone.has(path)));
  removeEmptyParents(gone, root, (folder) => folders.has(folder) || (isShared && scope.claims.isNeeded(folder)));
  // Written first, the record holds wherever a kill stops the moves.
  const replacing = withPrevious(files, moves, scope, record);
  ledger.write(node, destination, { files: replacing ?? files, others });
  applyMoves(moves, root, record, scope);
  const isInBuild = ledger.folders.isInBuild(root);
  if (replacing || !isInBuild) ledger.write(node, destination, { files: isInBuild ? files : withDates(files), others });
  // Files that are in place already show that the task has written here before.
  if (isShared && !record && (isInBuild || moves.some(isInPlace))) scope.unrecordedFolders.set(root, node);
  return {
    paths,
    files: leaves.filter(({ content }) => /^[0-9a-f]{64}$/.test(content)),
    holdsOthers: others.size > 0 || (!isShared && [...files.values()].some(({ preexisting }) => preexisting)),
  };
}

/** A file in build/ is replaced without proof, so an archive that has clearly changed need not wait to be hashed. */
async function moveBeforeHashing(staged: string, size: number, target: string, scope: RunScope): Promise<boolean> {
  const { node, ledger, digests, inputs } = scope;
  const present = lstatIfPresent(target);
  const hasChanged = present?.isFile() && present.size !== size;
  if (!hasChanged || !ledger.folders.isInBuild(target) || inputs.has(target) || !tryRename(staged, target))
    return false;
  scope.onWritten?.(target);
  const written = { content: await digests.ofNew(target) };
  ledger.write(node, { root: target, isShared: false }, { files: new Map([[target, written]]) });
  return true;
}

function withDates(files: ReadonlyMap<string, Written>): Map<string, Written> {
  return new Map(Array.from(files, ([path, written]) => [path, withDate(written, entryAt(path))]));
}

function recordOf(
  { path, target, content, present }: Move,
  record: WriteRecord | undefined,
  { isShared, isInferred }: MoveSettings,
  scope: RunScope,
): Written {
  const isFile = present !== undefined && !present.stats.isDirectory();
  const provenance = isFile ? provenanceOf(present, record?.files.get(target), scope) : undefined;
  // Such as an output that is committed, and came back with a checkout.
  const isBack = record !== undefined && provenance === 'foreign' && present?.content === content;
  // A built-in task's declared output is all its own, so there it takes over a file that it replaces.
  const mayBeUsers = (isShared || isInferred) && !scope.ledger.folders.isInBuild(target);
  const preexisting = mayBeUsers && !isBack && (provenance === 'foreign' || provenance === 'preexisting');
  return {
    content,
    ...(preexisting && { preexisting }),
    ...((isInferred || isBack || (provenance === 'inferred' && present?.content === content)) && { isInferred: true }),
    ...(path !== target && { alias: path }),
  };
}

/** The entries with the proof of each file that is about to be replaced, if there is any such. */
function withPrevious(
  files: ReadonlyMap<string, Written>,
  moves: readonly Move[],
  scope: RunScope,
  record: WriteRecord | undefined,
): Map<string, Written> | undefined {
  const replaced = moves.flatMap(({ target, content, present }): [string, Written][] =>
    present && present.content !== content && hasProof(present, record?.files.get(target), scope)
      ? [[target, { ...(files.get(target) as Written), previous: present.content }]]
      : [],
  );
  return replaced.length > 0 ? new Map([...files, ...replaced]) : undefined;
}

function checkNotInput({ target, present }: Move, record: WriteRecord | undefined, scope: RunScope): void {
  const provenance = present && provenanceOf(present, record?.files.get(target), scope);
  if (provenance && isProtectedInput(target, provenance, scope)) throw ownInputError(scope, 'write over', target);
}

/** Returns whether it has gone. */
function removeOld(
  entry: HashedEntry,
  root: string,
  record: WriteRecord | undefined,
  isShared: boolean,
  scope: RunScope,
): boolean {
  if (isShared) return removeUnlessTakenOver(entry, record?.files.get(entry.path), scope);
  const provenance = provenanceInOutput(entry, root, record, scope);
  if (provenance === 'foreign') noteForeign(entry, root, record, scope);
  return removeStale(entry, provenance, scope);
}

function applyMoves(moves: readonly Move[], root: string, record: WriteRecord | undefined, scope: RunScope): void {
  const [top] = moves;
  if (!top) return;
  mkdirSync(dirname(root), { recursive: true });
  // A renamed file would keep the group and access rules of the project's folder.
  const mayRename = (target: string): boolean => scope.ledger.folders.isInProject(target);
  const isMovedWhole = !lstatIfPresent(root) && mayRename(root) && tryRename(top.staged, root);
  if (!mayRename(root)) removeAbandonedWrites(top.content === FOLDER ? root : dirname(root));
  for (const move of moves) {
    if (isMovedWhole) scope.onWritten?.(move.target);
    else if (move.content === FOLDER) makeFolder(move, scope);
    else if (!isInPlace(move)) {
      makeWay(move, record?.files.get(move.target), scope);
      if (!mayRename(move.target) || !tryRename(move.staged, move.target)) replaceWithCopy(move.staged, move.target);
      scope.onWritten?.(move.target);
    }
    scope.digests.move(move.staged, move.target);
  }
}

function makeFolder({ target, mode }: Move, scope: RunScope): void {
  const present = lstatIfPresent(target);
  if (present?.isDirectory()) return;
  if (present) throw inTheWay(target, 'folder', scope);
  mkdirSync(target);
  if ((statSync(target).mode & 0o777) !== (mode & 0o777)) chmodSync(target, mode & 0o777);
  scope.onWritten?.(target);
}

function makeWay({ target, content, present }: Move, written: Written | undefined, scope: RunScope): void {
  const now = lstatIfPresent(target);
  if (!now) return;
  if (now.isDirectory()) {
    if (!removeIfEmpty(target)) throw inTheWay(target, 'file', scope);
    return;
  }
  if (present?.content === content && isUntouched(present)) return;
  const isAtRisk = present ? needsCopy(present, written, scope) : !scope.ledger.folders.isInBuild(target);
  if (isAtRisk) scope.notices.add('replaced', target, scope.trash.copy(target));
  else if (written?.isAdopted && !scope.ledger.folders.isInBuild(target)) {
    scope.notices.add('written again after a later step', target, scope.trash.copy(target));
  }
}

function inTheWay(path: string, wanted: 'file' | 'folder', { node }: RunScope): TrellisError {
  const shown = displayPath(realPath(node.projectDir), path);
  return new TrellisError({
    code: 'conflict',
    message: `task '${node.name}' would write a ${wanted} at ${shown}, but ${wanted === 'file' ? 'a folder that is not empty' : 'a file'} is there`,
    fix: 'move that away, or give the task another output',
  });
}
