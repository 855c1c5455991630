import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { orUndefined } from '../../support/attempt.js';
import { toList } from '../../support/collections.js';
import { claimant, isAbandoned } from '../../support/process-claim.js';
import { readStateText, removeState } from '../state-file.js';
import { entryAt, hashEntries } from './entries.js';
import type { RunScope } from './run-scope.js';
import { JOURNAL_SUFFIX, type JournalLine, openJournals, trashFolder } from './trash.js';

/** Restores the files that killed runs had set aside, and warns of those that they may have replaced or removed. */
export async function recoverKilledRuns({ ledger, digests, trash, notices }: RunScope): Promise<void> {
  const { root } = ledger.folders;
  const folder = trashFolder(root);
  const journals = (entryAt(folder) ? readdirSync(folder) : []).map((name) => join(folder, name)).filter(isOrphaned);
  for (const journal of journals) {
    // A line that the kill cut short names a file that was never touched.
    const lines = (readStateText(journal) ?? '')
      .split('\n')
      .map((line) => orUndefined((): JournalLine => JSON.parse(line)));
    for (const [name, copyName, isSetAside] of lines.filter((line) => line !== undefined)) {
      const [path, copy] = [resolve(root, name), resolve(root, copyName)];
      const [kept, now] = await hashEntries(
        entryAt(copy) ? [copy, path].flatMap((each) => toList(entryAt(each))) : [],
        digests,
      );
      if (!kept || (isSetAside && trash.putBack(copy, path))) continue;
      const proof = ledger.proofOf(path, kept.content);
      const isNeedless =
        !kept.stats.isDirectory() && (kept.content === now?.content || (now && proof && !proof.preexisting));
      if (isNeedless) trash.discard(copy);
      else notices.add('killed', path, copy);
    }
    removeState(journal);
  }
}

/** A build that a task starts finds the journal of its parent, which is still running. */
function isOrphaned(path: string): boolean {
  const writer =
    path.endsWith(JOURNAL_SUFFIX) && claimant(path.slice(path.lastIndexOf('@') + 1, -JOURNAL_SUFFIX.length));
  return writer ? (writer.pid === process.pid ? !openJournals.has(path) : isAbandoned(writer, path)) : false;
}
