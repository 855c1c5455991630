import { chmod, mkdir, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { mapConcurrently } from '../../support/concurrency.js';
import { lstatIfPresent } from '../../support/file-status.js';
import { isFolderClaim, type OutputClaims } from '../outputs/claims.js';
import type { TaskOutputs } from '../outputs/task-outputs.js';
import type { TaskNode } from '../task-graph.js';
import { crossesLink, Roots, writableRoots } from './bounds.js';
import type { OpenEntry } from './entry-file.js';
import type { PlacedResult } from './stored-result.js';

const FILES_AT_ONCE = 16;

/** Who has which files in this checkout. */
export interface Holdings {
  readonly claims: OutputClaims<TaskNode>;
  /** What earlier runs of the task claimed. */
  readonly claimedEarlier: readonly string[];
}

/** Whether restoring would write through a link, or claim what is another's. Only the task may decide to do that. */
export function isObstructed(node: TaskNode, result: PlacedResult, { claims, claimedEarlier }: Holdings): boolean {
  const own = new Roots([...node.outputs, ...claimedEarlier]);
  const isTaken = (path: string): boolean =>
    (claims.ownerOf(path) ?? node) !== node || (!own.spotOf(path) && lstatIfPresent(path) !== undefined);
  const paths = [...result.files.map(({ path }) => path), ...result.emptyFolders, ...result.claimed];
  return (
    result.claimed.some((path) => !isFolderClaim(path) && isTaken(path)) ||
    crossesLink(
      paths.map((path) => resolve(path)),
      writableRoots(node),
    )
  );
}

/** Stages the result's files, as a built-in task's run does. */
export async function restoreFiles(
  entry: OpenEntry,
  result: PlacedResult,
  outputs: TaskOutputs,
  signal: AbortSignal,
): Promise<void> {
  for (const path of result.claimed) outputs.claim(path);
  for (const folder of result.emptyFolders) await mkdir(outputs.pathFor(folder), { recursive: true });
  await mapConcurrently(result.files, FILES_AT_ONCE, async ({ path, mode }, index) => {
    signal.throwIfAborted();
    const staged = outputs.pathFor(path);
    await writeFile(staged, entry.read(index));
    await chmod(staged, mode);
  });
}
