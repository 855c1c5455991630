import { basename, sep } from 'node:path';
import { digest } from '../support/digest.js';
import type { statIfPresent } from '../support/file-status.js';
import { resolveFrom } from '../support/paths.js';
import type { FileDigests } from './file-digests.js';
import type { Digests } from './fingerprint.js';
import { addToSnapshot, emptySnapshot, type Snapshot } from './output-files.js';
import { isFolderClaim } from './outputs/claims.js';
import { portableDigest, portablePath } from './portable-data.js';
import type { TaskNode } from './task-graph.js';

export interface ResultPath {
  readonly path: string;
  /** In a folder that others write to too, what the task claimed. */
  readonly only?: readonly string[];
}

/** What a task gives to those that take it as an input. */
export interface TaskResult {
  readonly node: TaskNode;
  value(): unknown;
  /** The files and folders that it passes on. */
  readonly paths: readonly ResultPath[];
  /** What it wrote outside its declared outputs, as absolute paths. */
  readonly claimed: readonly string[];
  /** Covers the value and those files' contents. If it is unchanged, the rebuild stops here. */
  readonly digest: string;
  /** Those files and the task's other outputs, as it left them. */
  readonly snapshot: Snapshot;
}

/** Looks at what a task has just left. */
export async function inspectResult(
  node: TaskNode,
  value: unknown,
  claimed: readonly string[],
  digests: FileDigests,
): Promise<TaskResult> {
  const { projectDir } = node;
  const paths = resultPaths(node, value, claimed);
  const snapshot = emptySnapshot();
  // A file is known by its name and content, since the download cache lies elsewhere on another machine.
  const aliases = new Map<string, string>();
  for (const { path, only = [path] } of paths) {
    const { files } = await addToSnapshot({ ...snapshot, files: {} }, only, projectDir, digests);
    const start = path === projectDir ? 0 : portablePath(projectDir, path).length;
    const contents = Object.entries(files).map(([file, content]) => `${file.slice(start)}\0${content}`);
    aliases.set(path, `${path === projectDir ? '.' : basename(path)}:${digest(contents.join('\n'))}`);
    Object.assign(snapshot.files, files);
  }
  await addToSnapshot(snapshot, otherOutputs(node, claimed, paths, snapshot.files), projectDir, digests);
  const named = paths.map(({ path }) => path);
  const whole = portableDigest({ value, named }, 'the value', projectDir, aliases);
  return { node, value: () => value, paths, claimed, snapshot, digest: whole };
}

/** Looks again at what an earlier build recorded. The result holds only if its files are still the recorded ones. */
export async function revisitResult(
  node: TaskNode,
  recorded: Pick<TaskResult, 'value' | 'digest'> & Partial<Pick<TaskResult, 'paths'>>,
  claimed: readonly string[],
  digests: FileDigests,
  stat: typeof statIfPresent,
): Promise<TaskResult> {
  const { value, digest: recordedDigest, paths = resultPaths(node, value(), claimed) } = recorded;
  const snapshot = await takeSnapshot({ node, paths, claimed }, digests, stat);
  return { node, value, paths, claimed, snapshot, digest: recordedDigest };
}

/** A result's files as they are now. */
export async function takeSnapshot(
  { node, paths, claimed }: Pick<TaskResult, 'node' | 'paths' | 'claimed'>,
  digests: FileDigests,
  stat?: typeof statIfPresent,
): Promise<Snapshot> {
  const passedOn = paths.flatMap(({ path, only }) => only ?? path);
  const snapshot = await addToSnapshot(emptySnapshot(), passedOn, node.projectDir, digests, stat);
  return addToSnapshot(snapshot, otherOutputs(node, claimed, paths, snapshot.files), node.projectDir, digests, stat);
}

function resultPaths(
  { task, outputs, projectDir }: TaskNode,
  value: unknown,
  claimed: readonly string[],
): ResultPath[] {
  const written = [...outputs, ...claimed];
  const declaredOrClaimed = new Set(written);
  const passedOn = task.definition.files?.(value) ?? written.filter((path) => !isFolderClaim(path));
  return passedOn.map((name) => {
    const path = resolveFrom(projectDir, name);
    const only = declaredOrClaimed.has(path) ? [] : claimed.filter((file) => file.startsWith(path + sep));
    return only.length > 0 ? { path, only: only.sort() } : { path };
  });
}

/** What the task wrote, but does not pass on. */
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
