import { statIfPresent } from '../../src/support/file-status.js';

/** Above the tick of a coarse clock, and below the three seconds that a file must be old before esbuild trusts its date. */
const MARGIN_MILLISECONDS = 2000;

/**
 * The files that a kept esbuild context may have parsed. esbuild does not read one again while its size, inode and
 * mtime are the same, and `cp -p` or `touch -r` can leave those so. No edit can keep the ctime.
 */
export class ParsedFiles {
  readonly #paths = new Set<string>();
  #checkedAt = Date.now();
  #generation = 0;

  add(path: string): void {
    this.#paths.add(path);
  }

  /** A number that grows when a file has changed in a way that esbuild could miss. Ask before each build. */
  generation(): number {
    const since = this.#checkedAt - MARGIN_MILLISECONDS;
    this.#checkedAt = Date.now();
    const isBackdated = (path: string): boolean => {
      const stats = statIfPresent(path);
      return stats?.isFile() === true && stats.ctimeMs > since && stats.ctimeMs - stats.mtimeMs > MARGIN_MILLISECONDS;
    };
    if ([...this.#paths].some(isBackdated)) {
      this.#paths.clear();
      this.#generation++;
    }
    return this.#generation;
  }
}
