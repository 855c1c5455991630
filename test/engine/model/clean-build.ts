import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { declaresOutput, realPlace, type Task } from './builds.js';
import { trellis } from './command.js';
import { FIXED_FOLDERS } from './histories.js';
import { describe, follow, inBuild, isLink, put, readTree, type Tree, within } from './tree.js';

/** The files after a clean build, or its messages if it failed. */
type Result = Tree | string;

const MOST_REMEMBERED = 500;
const remembered = new Map<string, Result>();

/** Compares the files after a build with those of a clean build of the `given` files, with an empty cache. */
export async function differencesFromClean(
  scratch: string,
  tasks: readonly Task[],
  targets: readonly string[],
  given: Tree,
  actual: Tree,
): Promise<string[]> {
  const used = tasks.flatMap((task) => [realPlace(task, actual), ...task.reads.map((path) => follow(actual, path))]);
  const matters = ([path, content]: [string, string]) =>
    path === 'build.config.ts' || isLink(content) || used.some((folder) => within(path, folder));
  const inputs = [...given].filter(matters).sort();
  const key = createHash('sha256')
    .update(JSON.stringify([targets, inputs]))
    .digest('hex');
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  const clean = remembered.get(key) ?? (await buildClean(scratch, tasks, targets, new Map(inputs)));
  remembered.set(key, clean);
  if (typeof clean === 'string') return [`the build succeeded, and a clean one fails:\n${clean}`];

  const paths = new Set([...actual, ...clean].filter(matters).map(([path]) => path));
  return [...paths].flatMap((path) => {
    const [got, wanted] = [actual.get(path), clean.get(path)];
    if (got === wanted) return [];
    if (describe(got) !== describe(wanted)) {
      return `a result differs from a clean build's: ${path} holds ${describe(got)}, not ${describe(wanted)}`;
    }
    // The model does not follow empty folders, so an archive's bytes must agree only where those do.
    const hasSameFolders = describe(got, { folders: true }) === describe(wanted, { folders: true });
    return hasSameFolders ? `an archive has the entries of a clean build's, and other bytes: ${path}` : [];
  });
}

async function buildClean(scratch: string, tasks: readonly Task[], targets: readonly string[], inputs: Tree) {
  const root = mkdtempSync(join(scratch, 'clean-'));
  const dir = join(root, 'project');
  const messages: string[] = [];
  const build = (...flags: string[]) =>
    trellis(dir, [...targets, ...flags], { onMessage: (text) => messages.push(text) });
  // A first build empties its outputs within build/, so other files there are added after it, and all runs again.
  const isAddedLater = (path: string) =>
    inBuild(path) && tasks.some((task) => declaresOutput(task) && within(path, realPlace(task, inputs)));
  try {
    for (const folder of FIXED_FOLDERS) mkdirSync(join(dir, folder), { recursive: true });
    for (const [path, content] of inputs) if (!isAddedLater(path)) put(dir, path, content);
    if (!(await build())) return messages.join('\n');
    const later = [...inputs].filter(([path]) => isAddedLater(path));
    if (later.length > 0) {
      for (const [path, content] of later) put(dir, path, content);
      if (!(await build('--force'))) return messages.join('\n');
    }
    return readTree(dir);
  } finally {
    rmSync(root, { recursive: true });
  }
}
