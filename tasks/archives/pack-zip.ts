import { join } from 'node:path';
import { type ArchiveEntry, planEntries } from '../../src/archive/entries.js';
import { entryTime } from '../../src/archive/entry-time.js';
import { writeZip } from '../../src/archive/zip.js';
import type { FileSource, TaskContext } from '../../src/engine/task.js';
import { settledStatus } from '../../src/support/file-status.js';
import { archiveTree, warnIfEmpty } from './archive-files.js';
import { readLastWrite, rememberWrite } from './zip-memory.js';

export async function packZip(context: TaskContext, path: string, from: FileSource): Promise<void> {
  const files = await archiveTree(context, from);
  warnIfEmpty(context, path, files);
  await updateZip(context, path, planEntries(files));
}

/** Writes a zip, and keeps the index that lets the next run copy from it. */
export async function updateZip(context: TaskContext, path: string, entries: readonly ArchiveEntry[]): Promise<void> {
  const memory = join(context.scratchDir, 'zip-index');
  const { staging } = context;
  const { index } = await writeZip(staging.pathFor(path), entries, {
    time: entryTime(process.env.SOURCE_DATE_EPOCH),
    signal: context.signal,
    last: readLastWrite(memory, path, await staging.digestOf(path)),
    statusOf: settledStatus,
  });
  await staging.commit();
  rememberWrite(memory, index, await staging.digestOf(path));
}
