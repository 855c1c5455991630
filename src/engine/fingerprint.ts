import { relative } from 'node:path';
import { digest } from '../support/digest.js';
import { toPosixPath } from '../support/paths.js';
import type { Change, Reason } from './events.js';
import { portableDigest, toJson } from './portable-data.js';
import { isTask, type Task } from './task.js';
import type { TaskNode } from './task-graph.js';

export type Digests = Readonly<Record<string, string>>;

/** Stands in for the digest of a folder with nothing in it. */
export const EMPTY_FOLDER = 'empty folder';

/**
 * All that a task's result depends on, part by part, so that a difference can be named.
 * It holds only digests: an option or a variable may be a secret.
 */
export interface Fingerprint {
  readonly code: string;
  /** How the inputs and outputs are declared: their paths, patterns and order. */
  readonly declaration: string;
  readonly option: Digests;
  readonly env: Digests;
  readonly tool: Digests;
  readonly upstream: Digests;
  readonly input: Digests;
}

export interface FingerprintSources {
  /** The cache version of a task that gives no `version`. */
  readonly buildCode: string;
  /** The files that the task names by path. Those of upstream tasks count through their results. */
  readonly input: Digests;
  upstream(task: Task): { readonly name: string; readonly digest: string };
}

export async function takeFingerprint(node: TaskNode, sources: FingerprintSources): Promise<Fingerprint> {
  const { localName: name, projectDir, inputs = [], outputs } = node;
  const { kind, version, options = {}, envInputs: env = [], tools } = node.task.definition;
  const digestEach = (entries: readonly (readonly [string, unknown])[]): Digests =>
    Object.fromEntries(
      entries
        .filter(([, value]) => value !== undefined)
        // An option that holds the project's folder may reach the result, so that path counts as it is.
        .map(([key, value]) => [key, digest(toJson(value, `the option '${key}'`))]),
    );

  const upstream = inputs.flatMap(({ origin }) => (isTask(origin) ? [sources.upstream(origin)] : []));
  const roots = inputs.map((root) =>
    isTask(root.origin) ? { ...root, origin: sources.upstream(root.origin).name } : root,
  );
  const places = outputs.map((path) => toPosixPath(relative(projectDir, path)));
  return {
    code: digest(version === undefined ? sources.buildCode : `${kind}@${version}`),
    declaration: portableDigest({ roots, outputs: places }, 'a file set', projectDir),
    option: digestEach(Object.entries(options)),
    env: digestEach(env.map((variable) => [variable, process.env[variable]])),
    tool: digestEach(Object.entries((await tools?.({ name, projectDir })) ?? {})),
    upstream: Object.fromEntries(upstream.map((result) => [result.name, result.digest])),
    input: sources.input,
  };
}

/** Of a file's mode, only whether it is executable reaches an archive or a copy. */
export function withMode(contentDigest: string, mode: number): string {
  return mode & 0o100 ? `${contentDigest}+x` : contentDigest;
}

export function compareFingerprints(before: Fingerprint, now: Fingerprint): Reason[] {
  return [
    ...(['code', 'declaration'] as const).filter((kind) => before[kind] !== now[kind]).map((kind) => ({ kind })),
    ...(['option', 'env', 'tool', 'upstream', 'input'] as const).flatMap((kind) =>
      compareDigests(before[kind], now[kind]).map((difference) => ({ kind, ...difference })),
    ),
  ];
}

export function compareDigests(before: Digests, now: Digests): { readonly name: string; readonly change: Change }[] {
  const differences: { name: string; change: Change }[] = [];
  for (const name in now) {
    if (before[name] !== now[name])
      differences.push({ name, change: Object.hasOwn(before, name) ? 'changed' : 'added' });
  }
  for (const name in before) {
    if (!Object.hasOwn(now, name)) differences.push({ name, change: 'removed' });
  }
  return differences;
}
