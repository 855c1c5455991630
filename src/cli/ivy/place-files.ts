import { constants, copyFile, mkdir, rm, rmdir } from 'node:fs/promises';
import { tryLink } from '../../../tasks/dependencies/retrieve-files.js';
import { type Copy, sourceInTheWay } from '../../../tasks/dependencies/retrieve-plan.js';
import { othersIn } from '../../../tasks/dependencies/sync-folder.js';
import { replaceFile } from '../../support/atomic-file.js';
import { mapConcurrently } from '../../support/concurrency.js';

const COPIES_AT_ONCE = 16;

/** `trellis ivy` has no project and keeps no records, so it replaces files as Ivy does. */
export async function placeFiles(copies: readonly Copy[], asLinks: boolean, signal: AbortSignal): Promise<void> {
  await mapConcurrently(copies, COPIES_AT_ONCE, ({ file, to }) => {
    signal.throwIfAborted();
    if (file.path === to) throw sourceInTheWay(file.path);
    return replaceFile(to, async (temporary) => {
      if (!(asLinks && tryLink(file.path, temporary))) await copyFile(file.path, temporary, constants.COPYFILE_FICLONE);
    });
  });
}

/** Deletes all in a folder but the places of `copies` and version-control files. Returns the files that went. */
export async function syncFolder(folder: string, copies: readonly Copy[]): Promise<string[]> {
  const { files, folders } = othersIn(folder, copies);
  await mkdir(folder, { recursive: true });
  for (const file of files) await rm(file);
  for (const empty of folders) await rmdir(empty);
  return files;
}
