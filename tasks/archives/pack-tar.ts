import { planEntries } from '../../src/archive/entries.js';
import { entryTime } from '../../src/archive/entry-time.js';
import { writeTar } from '../../src/archive/tar.js';
import type { FileSource, TaskContext } from '../../src/engine/task.js';
import { archiveTree, warnIfEmpty } from './archive-files.js';

export async function packTar(context: TaskContext, path: string, from: FileSource): Promise<void> {
  const files = await archiveTree(context, from);
  warnIfEmpty(context, path, files);
  const time = entryTime(process.env.SOURCE_DATE_EPOCH);
  await writeTar(context.staging.pathFor(path), planEntries(files), {
    time,
    gzip: !/\.tar$/i.test(path),
    signal: context.signal,
  });
}
