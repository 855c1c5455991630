import { resolve } from 'node:path';
import { holds } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import { isPathRoot } from '../file-source.js';
import { inDependencyOrder, type TaskNode } from '../task-graph.js';
import { hashEntries } from './entries.js';
import { matches, type WriteRecord } from './ledger.js';
import type { Notice } from './notices.js';
import { recordedEntries } from './old-files.js';
import { claimsDestination } from './own-files.js';
import type { RunScope } from './run-scope.js';

/**
 * Names the results among a task's input files that a clean build of it would lack: those at an output's old path or of
 * a task that has gone, and those that an unrelated task put in a shared folder of results.
 */
export async function nameStrayInputs(scope: Omit<RunScope, 'trash'>): Promise<void> {
  const { node, ledger, claims, digests, inputs, notices } = scope;
  const starts = (node.inputs ?? []).filter(isPathRoot).map(({ origin }) => realPath(resolve(node.projectDir, origin)));
  if (starts.length === 0) return;
  const name = async (notice: Notice, { files }: WriteRecord): Promise<void> => {
    const paths = [...files.keys()].filter((path) => starts.some((start) => holds(start, path)));
    for (const { path, content, stats } of await hashEntries(recordedEntries(paths), digests)) {
      const written = files.get(path);
      const isAsWritten = matches(written, content) && (written.mtimeMs ?? stats.mtimeMs) === stats.mtimeMs;
      const isInUse = written?.preexisting || claims.ownerOf(written?.alias ?? path);
      if (isAsWritten && !isInUse && inputs.has(path)) notices.add(notice, path);
    }
  };
  for (const record of ledger.orphanedRecords()) await name('orphaned', record);

  const isRead = (folder: string): boolean => starts.some((start) => holds(start, folder) || holds(folder, start));
  const rootOf = (other: TaskNode): string => claimsDestination(other).root ?? '';
  const sharing = ledger.sharingTasks.filter((other) => isRead(rootOf(other)));
  const awaited = new Set<TaskNode>(sharing.length > 0 ? inDependencyOrder([node]) : []);
  // Elsewhere, a folder that is filled only by tasks of other targets may be meant as a source.
  const filled = new Set(sharing.filter((each) => awaited.has(each)).map(rootOf));
  const holdsResults = (root: string): boolean => filled.has(root) || ledger.folders.isInBuild(root);
  for (const other of sharing.filter((each) => !awaited.has(each) && holdsResults(rootOf(each)))) {
    const record = ledger.read(other, claimsDestination(other));
    if (record) await name('unrelated', record);
  }
}
