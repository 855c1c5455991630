import { getOrCreate } from '../../support/collections.js';
import { type FileStats, statIfPresent } from '../../support/file-status.js';
import { realEntry, realPath } from '../../support/real-path.js';

/** A file that a task reads, with its status if that is known. */
export interface Input {
  readonly path: string;
  readonly stats?: Pick<FileStats, 'ino'>;
}

/** Tells whether a file is one that the task reads, by whatever path it was named. */
export class OwnInputs {
  readonly #list: () => Iterable<Input>;
  /** Real paths are slow to find, so they are compared only among files with one inode. */
  #byInode: Map<number, string[]> | undefined;

  constructor(list: () => Iterable<Input>) {
    this.#list = list;
  }

  /** Call it when the task has found more inputs. */
  invalidate(): void {
    this.#byInode = undefined;
  }

  /** `path` is a real path, or a link in a real folder. */
  has(path: string): boolean {
    return this.namesOf(path).length > 0;
  }

  /** The paths by which the task reads it. */
  namesOf(path: string): string[] {
    const stats = statIfPresent(path);
    const candidates = (stats?.isFile() && this.#index().get(stats.ino)) || [];
    return candidates.filter((input) => realPath(input) === path || realEntry(input) === path);
  }

  #index(): Map<number, string[]> {
    if (!this.#byInode) {
      this.#byInode = new Map();
      for (const { path, stats = statIfPresent(path) } of this.#list()) {
        if (stats) getOrCreate(this.#byInode, stats.ino, () => []).push(path);
      }
    }
    return this.#byInode;
  }
}
