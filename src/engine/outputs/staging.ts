import { chmodSync, constants, copyFileSync, mkdirSync, mkdtempSync, promises } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { mapConcurrently } from '../../support/concurrency.js';
import { statePath } from '../state-file.js';
import type { SourceFile } from '../task.js';
import { removeTree } from './file-operations.js';
import type { RunScope } from './run-scope.js';

export type CopySource = Pick<SourceFile, 'path' | 'mode'>;

/** All that a task has staged for one output or shared folder. */
export interface StagedRoot {
  /** Where it is to go, as the task names it. */
  readonly path: string;
  /** The file or folder that mirrors `path`. */
  readonly staged: string;
  /** By their places within `staged`. They are made only if the destination differs. */
  readonly copies: Map<string, CopySource>;
  followsLinks: boolean;
}

const FILES_AT_ONCE = 16;
const FILES_A_TURN = 256;
const SMALL_FILE_BYTES = 128 << 10;

/** The folder in which one run writes its files, before they are moved into place. */
export class StagingFolder {
  readonly #parent: string;
  readonly #roots = new Map<string, StagedRoot>();
  readonly #folders = new Set<string>();
  #folder: string | undefined;
  #count = 0;

  constructor({ stateDir, node }: RunScope) {
    this.#parent = statePath(stateDir, 'staging', node.name, '');
  }

  /** The place for `path`, which is `root` or lies within it. Its folder is made. */
  placeOf(root: string, path: string): string {
    const place = this.rootAt(root).staged + path.slice(root.endsWith(sep) ? root.length - 1 : root.length);
    if (!this.#folders.has(dirname(place))) mkdirSync(dirname(place), { recursive: true });
    this.#folders.add(dirname(place));
    return place;
  }

  rootAt(path: string): StagedRoot {
    const known = this.#roots.get(path);
    if (known) return known;
    if (this.#folder === undefined) {
      // What a killed run left goes, and a new name keeps its programs from writing into this run's files.
      this.remove();
      mkdirSync(this.#parent, { recursive: true });
      this.#folder = mkdtempSync(this.#parent + sep);
    }
    const root = { path, staged: join(this.#folder, `${this.#count++}`), copies: new Map(), followsLinks: true };
    this.#roots.set(path, root);
    return root;
  }

  /** What has been staged since the last call. */
  take(): StagedRoot[] {
    const roots = [...this.#roots.values()];
    this.#roots.clear();
    return roots;
  }

  remove(): void {
    removeTree(this.#parent);
  }
}

/** A small file is copied at once, since its trips to the thread pool would cost several times the work. */
export async function makeCopies(
  copies: readonly (CopySource & { readonly to: string; readonly size: number })[],
  signal: AbortSignal,
): Promise<void> {
  await mapConcurrently(copies, FILES_AT_ONCE, async ({ path, to, mode, size }, index) => {
    // Other tasks, and Ctrl-C, get their turn only when every copy under way waits.
    if (index % FILES_A_TURN < FILES_AT_ONCE) await nextTurn();
    signal.throwIfAborted();
    if (size > SMALL_FILE_BYTES) await promises.copyFile(path, to, constants.COPYFILE_FICLONE);
    else copyFileSync(path, to, constants.COPYFILE_FICLONE);
    chmodSync(to, mode);
  });
}
