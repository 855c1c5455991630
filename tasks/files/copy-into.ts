import { chmodSync, mkdirSync, promises } from 'node:fs';
import { join } from 'node:path';
import type { SourceFile, TaskContext } from '../../src/engine/task.js';
import { mapConcurrently } from '../../src/support/concurrency.js';
import { TrellisError } from '../../src/support/problem.js';
import type { CopyOptions } from '../copy.js';
import { namedTexts } from '../shared/check-values.js';
import { tokenReplacer } from './tokens.js';

const FILES_AT_ONCE = 16;

export async function copyInto(context: TaskContext, options: CopyOptions, folder: string): Promise<void> {
  const { staging, signal } = context;
  const copies = planCopies(await context.files(options.from), folder);
  for (const { name } of await context.emptyFolders(options.from)) {
    mkdirSync(staging.pathFor(join(folder, name)), { recursive: true });
  }
  const tokens = namedTexts(options.tokens);
  if (tokens.length === 0) {
    for (const [target, source] of copies) staging.copy(source, target);
    return;
  }
  const replaceTokens = tokenReplacer(tokens);
  await mapConcurrently([...copies], FILES_AT_ONCE, async ([target, { path, mode }]) => {
    signal.throwIfAborted();
    const staged = staging.pathFor(target);
    await promises.writeFile(staged, replaceTokens(await promises.readFile(path)));
    chmodSync(staged, mode);
  });
}

/** Each file to write, by its absolute path, with the file that it copies. */
export function planCopies(files: readonly SourceFile[], folder: string): Map<string, SourceFile> {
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
