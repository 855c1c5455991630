import { chmodSync, copyFileSync, mkdirSync, statSync } from 'node:fs';
import { chmod, constants, copyFile, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SourceFile } from '../../src/engine/task.js';
import { replaceFile, replaceFileSync } from '../../src/support/atomic-file.js';
import { mapConcurrently } from '../../src/support/concurrency.js';
import { TrellisError } from '../../src/support/problem.js';

/** Each file to write, by its absolute path, with the file that it copies. */
export type Copies = ReadonlyMap<string, SourceFile>;

export interface CopySettings {
  readonly signal: AbortSignal;
  /** Changes each file's content on the way. */
  readonly transform?: (content: Buffer) => Buffer;
}

const FILES_AT_ONCE = 16;
const FILES_A_TURN = 256;
const SMALL_FILE_BYTES = 128 << 10;

export function planCopies(files: readonly SourceFile[], folder: string): Copies {
  const copies = new Map<string, SourceFile>();
  for (const file of files) {
    const target = join(folder, file.name);
    const rival = copies.get(target);
    if (rival && rival.path !== file.path) {
      throw new TrellisError({
        code: 'conflict',
        message: `two files would be copied to ${file.name}`,
        notes: [{ label: 'from', lines: [rival.path, file.path] }],
        fix: "leave one out with 'exclude', or move one with 'into' or 'rename'",
      });
    }
    copies.set(target, file);
  }
  return copies;
}

/** A small file is copied at once, since its trips to the thread pool would cost several times the work. */
export async function copyFiles(copies: Copies, { signal, transform }: CopySettings): Promise<void> {
  const folders = new Set<string>();
  await mapConcurrently([...copies], FILES_AT_ONCE, async ([target, source], index) => {
    // Other tasks, and Ctrl-C, get their turn only when every copy under way waits.
    if (index % FILES_A_TURN < FILES_AT_ONCE) await nextTurn();
    signal.throwIfAborted();
    if (transform || statSync(source.path).size > SMALL_FILE_BYTES) return copyOnPool(source, target, transform);
    if (!folders.has(dirname(target))) mkdirSync(dirname(target), { recursive: true });
    folders.add(dirname(target));
    replaceFileSync(target, (temporaryPath) => {
      copyFileSync(source.path, temporaryPath, constants.COPYFILE_FICLONE);
      chmodSync(temporaryPath, source.mode);
    });
  });
}

function copyOnPool({ path, mode }: SourceFile, target: string, transform: CopySettings['transform']): Promise<void> {
  return replaceFile(target, async (temporaryPath) => {
    if (transform) await writeFile(temporaryPath, transform(await readFile(path)));
    else await copyFile(path, temporaryPath, constants.COPYFILE_FICLONE);
    await chmod(temporaryPath, mode);
  });
}
