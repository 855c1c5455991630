import { isSameStatus, statIfPresent } from '../support/file-status.js';
import { isWithin } from '../support/paths.js';
import { realPath } from '../support/real-path.js';
import type { FileDigests } from './file-digests.js';
import { FileListing, type ListedFile } from './file-listing.js';
import { type FileRoot, isPathRoot } from './file-source.js';
import { compareDigests, type Digests, EMPTY_FOLDER, withMode } from './fingerprint.js';
import type { Snapshot } from './output-files.js';
import type { Ledger } from './outputs/ledger.js';
import { hiddenFromInputs } from './outputs/own-files.js';
import { portablePath } from './portable-data.js';
import type { TaskNode } from './task-graph.js';
import type { TaskResult } from './task-result.js';
import type { CurrentResult, TaskResults } from './task-results.js';

export interface InputSources {
  readonly results: TaskResults;
  readonly ledger: Ledger;
  readonly digests: FileDigests;
}

/** A task's declared inputs as they lay on disk at one moment. */
export interface TaskInputs {
  /** The task reads through this, so that it works on the very list that was hashed. */
  readonly listing: FileListing;
  /** The files named by path, and those behind links in upstream results. */
  readonly files: readonly ListedFile[];
  readonly digests: Digests;
  readonly upstream: readonly CurrentResult[];
  /** The links that lead out of upstream results. */
  readonly links: readonly string[];
}

export async function readInputs(node: TaskNode, { results, ledger, digests }: InputSources): Promise<TaskInputs> {
  const { projectDir } = node;
  const pathsOf = (task: TaskNode['task']): TaskResult['paths'] => results.inputOf(node, task).paths;
  const listing = new FileListing({ projectDir, hidden: hiddenFromInputs(node, ledger), pathsOf });
  const upstream: CurrentResult[] = [];
  for (const result of new Set(results.inputsOf(node))) upstream.push(await results.current(result));
  const links = upstream.flatMap(outwardLinks);
  const linkedFolders = links.filter((link) => statIfPresent(link)?.isDirectory()).map(rootAt);
  const roots = [...(node.inputs?.filter(isPathRoot) ?? []), ...linkedFolders];

  const files = roots.flatMap((root) => listing.files(root));
  const contents = await digests.ofAll(files);
  const found: Record<string, string> = {};
  files.forEach(({ path, stats }, index) => {
    found[portablePath(projectDir, path)] = withMode(contents[index] as string, stats.mode);
  });
  for (const { path } of roots.flatMap((root) => listing.emptyFolders(root))) {
    found[portablePath(projectDir, path)] = EMPTY_FOLDER;
  }
  return { listing, files, digests: found, upstream, links };
}

/** All below a link, less installed packages, whose own links would lead on without end. */
export function rootAt(origin: string): FileRoot<string> {
  const selections = [{ include: [], exclude: ['**/node_modules/'], into: '' }];
  return { origin, selections, defaultExcludes: true, optional: true };
}

function outwardLinks({ result, snapshot: { links } }: CurrentResult): string[] {
  if (links.length === 0) return [];
  const own = result.paths.map(({ path }) => realPath(path));
  const isPassedOn = (link: string): boolean => result.paths.some(({ path }) => isWithin(path, link));
  return links.filter((link) => isPassedOn(link) && !own.some((path) => isWithin(path, realPath(link)))).sort();
}

/** Whether no input changed, even briefly. Files that are edited in place may have new dates. */
export function areSameInputs({ outputs }: TaskNode, before: TaskInputs, after: TaskInputs): boolean {
  const isUnwritten = ({ path, stats }: ListedFile, index: number): boolean =>
    isSameStatus(stats, after.files[index]?.stats ?? stats) || outputs.some((output) => isWithin(output, path));
  return (
    compareDigests(before.digests, after.digests).length === 0 &&
    before.files.every(isUnwritten) &&
    before.upstream.every(({ snapshot }, index) =>
      isSameSnapshot(snapshot, (after.upstream[index] as CurrentResult).snapshot),
    )
  );
}

export function isSameSnapshot(before: Snapshot, after: Snapshot): boolean {
  return (
    compareDigests(before.files, after.files).length === 0 &&
    before.statuses.every((stats, index) => isSameStatus(stats, after.statuses[index] ?? stats))
  );
}

/** Whether a file came to an input folder and went again, or the folder was swapped and put back. Only dates show that. */
export function mayHaveHadTemporaryFile(before: TaskInputs, after: TaskInputs): boolean {
  return [...before.listing.folderStates].some(([folder, { changed, names }]) => {
    const now = after.listing.folderStates.get(folder);
    return now?.names === names && now.changed !== changed;
  });
}
