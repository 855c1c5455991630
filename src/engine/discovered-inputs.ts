import { readdirSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { getOrCreate } from '../support/collections.js';
import { digest } from '../support/digest.js';
import { statIfPresent, statusAt } from '../support/file-status.js';
import { ABSENT } from '../support/path-state.js';
import { resolveFrom, toPosixPath } from '../support/paths.js';
import { realPath } from '../support/real-path.js';
import type { FileDigests } from './file-digests.js';
import type { Digests } from './fingerprint.js';
import { portablePath } from './portable-data.js';

/** Equals no later digest, so the task runs again. */
export const UNSURE = 'changed during the run';

/** The state of environment variables that a task turned out to read. */
export function digestEnv(names: Iterable<string>): Digests {
  const stateOf = (value: string | undefined): string => (value === undefined ? ABSENT : digest(value));
  return Object.fromEntries(Array.from(names, (name) => [name, stateOf(process.env[name])]));
}

/**
 * The state of paths that a task turned out to read. They can be hashed only after the run, so a
 * file that changed since `startedAt` may not be the one that the task saw.
 */
export async function digestDiscovered(
  paths: Iterable<string>,
  projectDir: string,
  digests: FileDigests,
  startedAt = Infinity,
  stat = statIfPresent,
): Promise<Digests> {
  const found: Record<string, string> = {};
  const routes = new Map<string, string>();
  for (const name of paths) {
    const path = resolveFrom(projectDir, name);
    const stats = stat(path);
    const key = portablePath(projectDir, path);
    if (!stats) found[key] = ABSENT;
    else if (stats.ctimeMs > startedAt) found[key] = UNSURE;
    else if (stats.isFile()) {
      const content = digests.known(path, stats) ?? (await digests.of(path, stats));
      found[key] = content + getOrCreate(routes, dirname(path), () => describeRoute(dirname(path)));
    } else found[key] = stats.isDirectory() ? digest(readdirSync(path).sort().join('/')) : 'no file';
  }
  return found;
}

/** Where the links on the way to a folder lead, if there are any. A tool goes on to read the files beside the target. */
function describeRoute(folder: string): string {
  const real = realPath(folder);
  return real === folder ? '' : ` in ${toPosixPath(relative(folder, real))}`;
}

/** The same after a run. A file that has gone or been swapped since the task named it counts as changed too. */
export async function digestAfterRun(
  statuses: ReadonlyMap<string, string | undefined>,
  projectDir: string,
  digests: FileDigests,
  startedAt: number,
): Promise<Digests> {
  const found = { ...(await digestDiscovered(statuses.keys(), projectDir, digests, startedAt)) };
  for (const [path, status] of statuses) if (statusAt(path) !== status) found[portablePath(projectDir, path)] = UNSURE;
  return found;
}
