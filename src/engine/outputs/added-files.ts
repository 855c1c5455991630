import { realEntry } from '../../support/real-path.js';
import type { FileDigests } from '../file-digests.js';
import type { TaskNode } from '../task-graph.js';
import { hashEntries, listEntries } from './entries.js';
import type { Ledger } from './ledger.js';

/**
 * Records the files that a later step put in a task's outputs within build/ as that task's, so that its next run
 * starts as a clean one does. `wasThere` is asked with paths as the task names them.
 */
export async function adoptAddedFiles(
  node: TaskNode,
  wasThere: (path: string) => boolean,
  { ledger, digests }: { readonly ledger: Ledger; readonly digests: FileDigests },
): Promise<void> {
  for (const output of node.outputs) {
    const root = realEntry(output);
    const record = ledger.folders.isInBuild(root) ? ledger.read(node, { root, isShared: false }) : undefined;
    if (!record) continue;
    const isStepsWork = (path: string): boolean =>
      record.files.has(path) || !wasThere(output + path.slice(root.length));
    const files = new Map(record.files);
    const entries = listEntries(root).filter(({ path }) => isStepsWork(path));
    for (const { path, content } of await hashEntries(entries, digests)) {
      files.set(path, { ...(files.get(path) ?? { isAdopted: true }), content });
    }
    ledger.write(node, { root, isShared: false }, { ...record, files });
  }
}
