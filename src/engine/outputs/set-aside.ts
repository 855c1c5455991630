import { toList } from '../../support/collections.js';
import { lstatIfPresent } from '../../support/file-status.js';
import { entryAt, hashEntries } from './entries.js';
import { moveTree } from './file-operations.js';
import { matches } from './ledger.js';
import { pathAndParents } from './project-folders.js';
import type { RunScope } from './run-scope.js';

/** Whether a file can be put back. A run may have put something at its path, or a file or link on the way. */
export function isFree(path: string): boolean {
  const [own, ...above] = [...pathAndParents(path)].map(lstatIfPresent);
  return own === undefined && above.every((stats) => !stats || stats.isDirectory());
}

/** Puts back the files that a killed run had set aside. An edited file that it wrote over is named instead. */
export async function recoverSetAside(root: string, { ledger, node, digests, notices }: RunScope): Promise<void> {
  const record = ledger.read(node, { root, isShared: false });
  for (const [path, copy] of record?.setAside ?? []) {
    const [entry] = await hashEntries(toList(entryAt(copy)), digests);
    if (entry && isFree(path)) moveTree(copy, path);
    else if (entry && !matches(record?.files.get(path), entry.content)) notices.add('replaced', path, copy);
  }
}
