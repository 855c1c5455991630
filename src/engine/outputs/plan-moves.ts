import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { fileStatus, lstatIfPresent, statIfPresent, statusAt } from '../../support/file-status.js';
import { displayPath } from '../../support/paths.js';
import { TrellisError } from '../../support/problem.js';
import { realPath } from '../../support/real-path.js';
import { byPath, type Entry, entryAt, type HashedEntry, hashEntries } from './entries.js';
import { FOLDER, type WriteRecord } from './ledger.js';
import type { RunScope } from './run-scope.js';
import { makeCopies, type StagedRoot } from './staging.js';

/** A file of this size is worth the care not to hash it twice. */
const LARGE_FILE_BYTES = 1 << 20;

/** A staged file, link or folder, and where it goes. */
export interface Move {
  readonly staged: string;
  /** As the task names it. */
  readonly path: string;
  /** Its real path. */
  readonly target: string;
  readonly content: string;
  readonly mode: number;
  /** For a folder: whether anything is staged in it. */
  readonly hasEntries?: boolean;
  /** What is at the target now. */
  readonly present?: HashedEntry;
}

/** Whether the target already holds what is staged, so that it can keep its date. */
export function isInPlace({ present, content, mode }: Pick<Move, 'present' | 'content' | 'mode'>): boolean {
  if (present?.content !== content) return false;
  return !present.stats.isFile() || process.platform === 'win32' || (present.stats.mode & 0o777) === (mode & 0o777);
}

/** Compares what is staged with what is at the real path `root`. Folders come before what is in them. */
export async function planMoves(
  { path, staged, copies, followsLinks }: StagedRoot,
  root: string,
  record: WriteRecord | undefined,
  scope: RunScope,
): Promise<Move[]> {
  const pathOf = (place: string): string => join(path, place.slice(staged.length));
  const { folders, files } = listStaged(staged);
  // Below a folder that is yet to be made there is nothing, whatever a link of that name leads to now.
  const targets = new Map([[staged, { target: root, exists: lstatIfPresent(root)?.isDirectory() === true }]]);
  const locate = (place: string): { readonly target: string; readonly entry?: Entry } => {
    const parent = place === staged ? undefined : targets.get(dirname(place));
    const target = parent ? join(parent.target, basename(place)) : root;
    return { target, entry: parent?.exists === false ? undefined : entryAt(target) };
  };
  for (const { path: place } of folders.slice(1)) {
    const { target, entry } = locate(place);
    const isUsersLink = entry?.stats.isSymbolicLink() && !record?.files.has(target);
    if (isUsersLink && !followsLinks) throw linkInTheWay(pathOf(place), scope);
    const real = isUsersLink ? realPath(target) : target;
    targets.set(place, {
      target: real,
      exists: (isUsersLink ? statIfPresent(real) : entry?.stats)?.isDirectory() === true,
    });
  }

  const places = new Map([...files.map((file) => file.path), ...copies.keys()].map((place) => [place, locate(place)]));
  const entries = [...places.values()].flatMap(({ entry }) => entry ?? []);
  const present = byPath(await hashEntries(entries, scope.digests));
  const toMove = (place: string, content: string, mode: number): Move => {
    const { target } = places.get(place) as { readonly target: string };
    return { staged: place, path: pathOf(place), target, content, mode, present: present.get(target) };
  };
  for (const file of files) if (file.stats.size > LARGE_FILE_BYTES) await scope.digests.ofNew(file.path);
  const dated = files.map((file) => (file.stats.size > LARGE_FILE_BYTES && entryAt(file.path)) || file);
  const filled = new Set([...folders.map((folder) => folder.path), ...places.keys()].map((place) => dirname(place)));
  return [
    ...folders.map(({ path: place, stats: { mode } }): Move => {
      const { target } = targets.get(place) as { readonly target: string };
      return { staged: place, path: pathOf(place), target, content: FOLDER, mode, hasEntries: filled.has(place) };
    }),
    ...(await hashEntries(dated, scope.digests)).map((file) => toMove(file.path, file.content, file.stats.mode)),
    ...(await stageCopies(copies, toMove, scope)),
  ];
}

/** Makes the copies that their targets lack. */
async function stageCopies(
  copies: StagedRoot['copies'],
  toMove: (place: string, content: string, mode: number) => Move,
  { digests, signal }: RunScope,
): Promise<Move[]> {
  const sources = Array.from(copies, ([to, { path, mode }]) => ({ to, path, mode, stats: statSync(path) }));
  const contents = await digests.ofAll(sources);
  const planned = sources.map((source, index) => ({
    ...source,
    size: source.stats.size,
    move: toMove(source.to, contents[index] as string, source.mode),
  }));
  const needed = planned.filter(({ move }) => !isInPlace(move));
  await makeCopies(needed, signal);
  // The record must tell what was written, even if a source was edited on the way.
  for (const copy of needed.filter(({ path, stats }) => statusAt(path) !== fileStatus(stats))) {
    copy.move = { ...copy.move, content: await digests.of(copy.to, statSync(copy.to)) };
  }
  return planned.map(({ move }) => move);
}

function listStaged(staged: string): { readonly folders: Entry[]; readonly files: Entry[] } {
  const listed = { folders: [] as Entry[], files: [] as Entry[] };
  const visit = (entry: Entry | undefined): void => {
    if (!entry) return;
    if (!entry.stats.isDirectory()) return void listed.files.push(entry);
    listed.folders.push(entry);
    for (const name of readdirSync(entry.path).sort()) visit(entryAt(entry.path + sep + name));
  };
  visit(entryAt(staged));
  return listed;
}

function linkInTheWay(link: string, { node }: RunScope): TrellisError {
  return new TrellisError({
    code: 'conflict',
    message: `files of '${node.name}' would be written through the link ${displayPath(node.projectDir, link)}`,
    fix: "remove the link, or choose another folder for 'to'",
  });
}
