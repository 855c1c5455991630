import { realpathSync } from 'node:fs';
import { isAbsolute, relative, resolve } from 'node:path';
import { compareText } from '../../support/collections.js';
import { digest } from '../../support/digest.js';
import { ABSENT } from '../../support/path-state.js';
import { isWithin, sharesTopFolder, toPosixPath } from '../../support/paths.js';
import { digestDiscovered, digestEnv } from '../discovered-inputs.js';
import type { FileDigests } from '../file-digests.js';
import { isPathRoot } from '../file-source.js';
import type { Digests, Fingerprint } from '../fingerprint.js';
import { portablePath } from '../portable-data.js';
import type { TaskNode } from '../task-graph.js';
import { BadEntry } from './entry-file.js';

/**
 * The names of what a run turned out to read. They are known only afterwards, so the task's key leads to the sets
 * that earlier runs read, and a set's present state gives the key of a result.
 */
export interface InputSet {
  readonly paths: readonly string[];
  readonly env: readonly string[];
}

/** An input set as it stands on this machine. */
export interface Reading {
  readonly set: InputSet;
  readonly key: string;
}

/** The key of all that is known before a run. */
export function taskKey(node: TaskNode, fingerprint: Fingerprint): string {
  const fixed = (node.inputs ?? []).filter(isPathRoot).flatMap(({ origin }) => (isAbsolute(origin) ? origin : []));
  // An input such as ../shared moves with the checkout, and one that was declared by its whole path does not.
  const moves = (path: string): boolean => isAbsolute(path) && !fixed.some((root) => isWithin(root, path));
  const input = Object.entries(fingerprint.input)
    .map(([path, content]) => `${moves(path) ? toPosixPath(relative(node.projectDir, path)) : path}\0${content}`)
    .sort(compareText);
  // The cache is shared by builds that know nothing of each other, and two of them may both say version: '1'.
  const identity = [node.localName, String(node.task.definition.run)];
  return digest(JSON.stringify([identity, { ...fingerprint, input }]));
}

/** What a finished run read, or nothing if it read only what it had declared. */
export function readingOf(key: string, projectDir: string, paths: Digests, env: Digests): Reading | undefined {
  const real = realpathSync(projectDir);
  const states = new Map<string, string>();
  for (const [path, state] of Object.entries(paths)) {
    // A path such as /usr/share/java/junit4.jar, with no folder in common with the project, does not move with it.
    const moves = isAbsolute(path) && sharesTopFolder(path, real);
    const name = moves ? toPosixPath(relative(real, path)) || '.' : path;
    states.set(name, state);
    // Nothing tells whether a path outside the project moves with it. A content would show a wrong guess, but an
    // absence would not, so it must hold in both places.
    if (state === ABSENT && name.startsWith('../')) states.set(path, state);
  }
  const set = { paths: [...states.keys()].sort(), env: Object.keys(env).sort() };
  if (set.paths.length + set.env.length === 0) return undefined;
  return { set, key: resultKey(key, set, states, env) };
}

/** The absolute paths of a set's names. */
export function locateInputs({ paths }: InputSet, projectDir: string): string[] {
  const real = realpathSync(projectDir);
  return paths.map((name) => resolve(name.startsWith('../') ? real : projectDir, name));
}

/** Each of the sets, with the key that its present state gives. Sets overlap, so a path is looked at once. */
export async function currentReadings(
  key: string,
  sets: readonly InputSet[],
  projectDir: string,
  digests: FileDigests,
): Promise<Reading[]> {
  const names = [...new Set(sets.flatMap(({ paths }) => paths))];
  const paths = locateInputs({ paths: names, env: [] }, projectDir);
  const found = await digestDiscovered(paths, projectDir, digests);
  const states = new Map(names.map((name, index) => [name, found[portablePath(projectDir, paths[index] as string)]]));
  return sets.map((set) => ({ set, key: resultKey(key, set, states, digestEnv(set.env)) }));
}

function resultKey(key: string, set: InputSet, states: ReadonlyMap<string, string | undefined>, env: Digests): string {
  return digest(
    JSON.stringify([key, set, set.paths.map((name) => states.get(name)), set.env.map((name) => env[name])]),
  );
}

/** What takes the place of a result once a run under its key has failed. An earlier release reads it as a miss. */
export const WITHDRAWN = { inputSets: [], withdrawn: true } as const;

export function isWithdrawn(content: unknown): boolean {
  return (content as Partial<typeof WITHDRAWN> | undefined)?.withdrawn === true;
}

/** The input sets that an entry lists, or nothing if it holds a result. */
export function inputSetsIn(content: unknown): readonly InputSet[] | undefined {
  const sets = (content as { readonly inputSets?: readonly InputSet[] } | undefined)?.inputSets;
  if (sets === undefined) return undefined;
  const areNames = (names: unknown): boolean =>
    Array.isArray(names) && names.every((name) => typeof name === 'string' && !name.includes('\0'));
  if (Array.isArray(sets) && sets.every((set) => areNames(set?.paths) && areNames(set.env))) return sets;
  throw new BadEntry('has a malformed list of inputs');
}
