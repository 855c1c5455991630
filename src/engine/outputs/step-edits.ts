import { realPath } from '../../support/real-path.js';
import type { FileDigests } from '../file-digests.js';
import type { TaskNode } from '../task-graph.js';
import { hashEntries, listEntries } from './entries.js';
import type { Destination, Ledger } from './ledger.js';
import { recordedEntries } from './old-files.js';
import { claimsDestination } from './own-files.js';

/**
 * Records what a later step did to a task's files as that task's work, so that its next run starts as a clean one does.
 * Files that the step added count only within build/. `contentBefore` is asked with paths as the task names them.
 */
export async function adoptStepEdits(
  node: TaskNode,
  contentBefore: (path: string) => string | undefined,
  { ledger, digests }: { readonly ledger: Ledger; readonly digests: FileDigests },
): Promise<void> {
  const adopt = async (destination: Destination, output?: string): Promise<void> => {
    const record = ledger.read(node, destination);
    if (!record) return;
    const { root = '' } = destination;
    const named = (path: string): string =>
      output ? output + path.slice(root.length) : (record.files.get(path)?.alias ?? path);
    const isAdded = (path: string): boolean => !record.files.has(path) && contentBefore(named(path)) === undefined;
    const added = output && ledger.folders.isInBuild(root) ? listEntries(root).filter(({ path }) => isAdded(path)) : [];
    const files = new Map(record.files);
    for (const { path, content } of await hashEntries([...recordedEntries(files.keys()), ...added], digests)) {
      const written = files.get(path);
      // A file that the user had edited before the step started stays theirs.
      const isEdited =
        written && written.content !== content && contentBefore(named(path))?.startsWith(written.content);
      const isAdopted = !written || !ledger.folders.isInBuild(path);
      if (!written || isEdited) files.set(path, { ...written, content, ...(isAdopted && { isAdopted }) });
    }
    ledger.write(node, destination, { ...record, files });
  };
  for (const output of node.outputs) await adopt({ root: realPath(output), isShared: false }, output);
  await adopt(claimsDestination(node));
}
