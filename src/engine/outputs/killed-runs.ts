import { resolve } from 'node:path';
import { orUndefined } from '../../support/attempt.js';
import { toList } from '../../support/collections.js';
import { claimant, isAbandoned } from '../../support/process-claim.js';
import type { TaskEvent } from '../events.js';
import { JOURNAL_SUFFIX, readStateText, removeState } from '../state-file.js';
import { entryAt, hashEntries } from './entries.js';
import { Notices } from './notices.js';
import type { BuildScope } from './run-scope.js';
import { type JournalLine, openJournals, Trash } from './trash.js';

/** Restores the files that killed runs had set aside, and warns of those that they may have replaced or removed. */
export async function recoverKilledRuns(
  journals: readonly string[],
  { ledger, digests }: BuildScope,
): Promise<TaskEvent[]> {
  const { root } = ledger.folders;
  const [trash, notices] = [new Trash(root), new Notices()];
  for (const journal of journals.filter(isOrphaned)) {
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
  trash.close({ keepsJournal: false });
  return notices.events('', root);
}

/** A build that a task starts finds the journal of its parent, which is still running. */
function isOrphaned(path: string): boolean {
  const writer = claimant(path.slice(path.lastIndexOf('@') + 1, -JOURNAL_SUFFIX.length));
  return writer ? (writer.pid === process.pid ? !openJournals.has(path) : isAbandoned(writer, path)) : false;
}
