import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ArchiveEntry } from '../../src/archive/entries.js';
import type { TaskContext } from '../../src/engine/task.js';

/**
 * Stages an archive's entries as a folder, which a server may be reading. A changed file is swapped in whole, with a
 * new date. The others keep their dates, so the server sees no reason to reload them.
 */
export function explode({ staging }: TaskContext, folder: string, entries: readonly ArchiveEntry[]): void {
  for (const { name, mode, content } of entries) {
    const path = join(folder, name);
    if (content === undefined) mkdirSync(staging.pathFor(path), { recursive: true });
    else if (typeof content === 'string') staging.copy({ path: content, mode }, path);
    else {
      writeFileSync(staging.pathFor(path), typeof content === 'function' ? content() : content);
      chmodSync(staging.pathFor(path), mode);
    }
  }
}
