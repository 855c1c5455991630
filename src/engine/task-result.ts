import { basename, sep } from 'node:path';
import { digest } from '../support/digest.js';
import type { statIfPresent } from '../support/file-status.js';
import { resolveFrom } from '../support/paths.js';
import type { FileDigests } from './file-digests.js';
import type { Digests } from './fingerprint.js';
import { isFolderClaim } from './output-claims.js';
import { digestPaths } from './output-files.js';
import { portableDigest, portablePath } from './portable-data.js';
import type { TaskNode } from './task-graph.js';

export interface ResultPath {
  readonly path: string;
  /** In a folder that others write to too, what the task claimed. */
  readonly only?: readonly string[];
}

/** What a task gives to those that take it as an input. */
export interface TaskResult {
  readonly name: string;
  value(): unknown;
  /** The files and folders that the task stands for. */
  readonly paths: readonly ResultPath[];
  /** Covers the value and those files' contents. If it is unchanged, the rebuild stops here. */
  readonly digest: string;
  /** The state of those files and of the task's other outputs. */
  readonly files: Digests;
}

/** Looks at what a task has just left. */
export async function inspectResult(
  node: TaskNode,
  value: unknown,
  claimed: readonly string[],
  digests: FileDigests,
): Promise<TaskResult> {
  const { name, projectDir } = node;
  const paths = resultPaths(node, value, claimed);
  const files: Record<string, string> = {};
  // A file is known by its name and content, since the download cache lies elsewhere on another machine.
  const aliases = new Map<string, string>();
  for (const { path, only = [path] } of paths) {
    const found = await digestPaths(only, projectDir, digests);
    const start = path === projectDir ? 0 : portablePath(projectDir, path).length;
    const contents = Object.entries(found).map(([file, content]) => `${file.slice(start)}\0${content}`);
    aliases.set(path, `${path === projectDir ? '.' : basename(path)}:${digest(contents.join('\n'))}`);
    Object.assign(files, found);
  }
  Object.assign(files, await digestPaths(otherOutputs(node, claimed, paths, files), projectDir, digests));
  const named = paths.map(({ path }) => path);
  const whole = portableDigest({ value, named }, 'the value', projectDir, aliases);
  return { name, value: () => value, paths, files, digest: whole };
}

/** Looks again at what an earlier build recorded. The result holds only if its files are still the recorded ones. */
export async function revisitResult(
  node: TaskNode,
  recorded: Pick<TaskResult, 'value' | 'digest'> & Partial<Pick<TaskResult, 'paths'>>,
  claimed: readonly string[],
  digests: FileDigests,
  stat: typeof statIfPresent,
): Promise<TaskResult> {
  const look = (places: readonly string[]): Promise<Digests> => digestPaths(places, node.projectDir, digests, stat);
  const paths = recorded.paths ?? resultPaths(node, recorded.value(), claimed);
  const files = await look(paths.flatMap(({ path, only }) => only ?? path));
  Object.assign(files, await look(otherOutputs(node, claimed, paths, files)));
  return { name: node.name, value: recorded.value, paths, files, digest: recorded.digest };
}

function resultPaths(
  { task, outputs, projectDir }: TaskNode,
  value: unknown,
  claimed: readonly string[],
): ResultPath[] {
  const written = [...outputs, ...claimed];
  const declaredOrClaimed = new Set(written);
  const standsFor = task.definition.files?.(value) ?? written.filter((path) => !isFolderClaim(path));
  return standsFor.map((name) => {
    const path = resolveFrom(projectDir, name);
    const only = declaredOrClaimed.has(path) ? [] : claimed.filter((file) => file.startsWith(path + sep));
    return only.length > 0 ? { path, only: only.sort() } : { path };
  });
}

/** What the task wrote, but does not stand for. */
function otherOutputs(
  node: TaskNode,
  claimed: readonly string[],
  paths: readonly ResultPath[],
  found: Digests,
): string[] {
  const named = new Set(paths.map(({ path }) => path));
  return [...node.outputs, ...claimed].filter(
    (path) => !named.has(path) && !Object.hasOwn(found, portablePath(node.projectDir, path)),
  );
}
