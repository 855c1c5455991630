import { orUndefined } from '../support/attempt.js';
import { statusAt } from '../support/file-status.js';
import { isUnchanged, type PathRead } from '../support/path-state.js';
import { TrellisError } from '../support/problem.js';

/**
 * Who read a file while a build file loaded.
 * - `build`: its own code, which runs afresh in each load.
 * - `package`: a package's function, which may remember the answer.
 * - `import`: Node, or a package's top level, which runs once in a process.
 */
export type Reader = 'build' | 'package' | 'import';

/**
 * What one load of the build leaves in the process for the next, as under `--watch`. Node loads a package once, so a
 * reloaded build file could run old code, and its results would be recorded as the new code's.
 */
class LoadHistory {
  readonly #packages = new Map<string, string>();
  readonly #retained = new Map<string, { readonly read: PathRead; readonly reader: Reader }>();
  readonly #required = new Set<string>();
  /** The status of each file as the build wrote it, or as the last load read it. */
  readonly #statuses = new Map<string, string | undefined>();
  #reads: PathRead[] = [];
  #paths = new Set<string>();
  #envBefore: NodeJS.ProcessEnv | undefined;
  #envReplaced: (readonly [string, string | undefined])[] = [];

  /** Runs one load of the whole build. */
  async track<T>(load: () => Promise<T>, isWatched: boolean): Promise<T> {
    this.#restoreEnv();
    [this.#reads, this.#paths] = [[], new Set()];
    try {
      const loaded = await load();
      const fresh = new Set(this.#reads);
      for (const { read, reader } of this.#retained.values()) {
        if (reader === 'import' && !fresh.has(read) && !isUnchanged(read)) throw cannotReload(read[1]);
      }
      return loaded;
    } finally {
      this.#noteEnv();
      if (isWatched) this.#noteStatuses();
    }
  }

  /** Throws if an earlier load saw this part of a package in another state. */
  checkPackage(path: string, state: string): void {
    if ((this.#packages.get(path) ?? state) !== state) throw cannotReload(path);
    this.#packages.set(path, state);
  }

  noteRead(read: PathRead, reader: Reader, isRequired: boolean): void {
    const [aspect, path] = read;
    const key = `${aspect} ${path}`;
    this.#reads.push(read);
    this.#paths.add(path);
    if (isRequired) this.#required.add(path);
    // A second reader does not renew what a package's top level has kept.
    if (reader !== 'build' && this.#retained.get(key)?.reader !== 'import') this.#retained.set(key, { read, reader });
    // What a package sets as it is imported must stay, since it will not be set again.
    this.#envBefore = reader === 'import' ? undefined : (this.#envBefore ?? { ...process.env });
  }

  noteWrite(path: string, isLoading: boolean): void {
    if (isLoading || this.#paths.has(path)) this.#noteStatus(path);
  }

  /** Reads that may still be in memory, in the state in which they were read. */
  retained(usesPackages: boolean): PathRead[] {
    return [...this.#retained.values()].flatMap(({ read, reader }) =>
      usesPackages || reader === 'import' ? [read] : [],
    );
  }

  /** Makes `require` read the build's own files again, for the next project or the next load. */
  forgetRequired(cache: NodeJS.Dict<unknown>): void {
    for (const path of this.#required) delete cache[path];
  }

  /** Whether a file that the build's code reads is as the build itself left it. Building again would only repeat that. */
  isOwnEdit(path: string): boolean {
    const status = this.#paths.has(path) ? this.#statuses.get(path) : undefined;
    return status !== undefined && status === orUndefined(() => statusAt(path));
  }

  #noteStatus(path: string): void {
    this.#statuses.set(
      path,
      orUndefined(() => statusAt(path)),
    );
  }

  /** A program that the build file starts may write a file anew in each load, before it is read. */
  #noteStatuses(): void {
    const statuses = new Map<string, string | undefined>();
    for (const [aspect, path] of this.#reads) {
      if (aspect === 'content')
        statuses.set(
          path,
          orUndefined(() => statusAt(path)),
        );
    }
    for (const read of this.#reads) if (statuses.has(read[1]) && !isUnchanged(read)) statuses.delete(read[1]);
    for (const [path, status] of statuses) this.#statuses.set(path, status);
  }

  #noteEnv(): void {
    const before = this.#envBefore;
    const changed = before ? Object.keys(process.env).filter((name) => process.env[name] !== before[name]) : [];
    this.#envReplaced = changed.map((name) => [name, before?.[name]]);
    this.#envBefore = undefined;
  }

  /** Readers of .env files leave a variable alone once it is set, so they would keep the old file's values. */
  #restoreEnv(): void {
    for (const [name, value] of this.#envReplaced) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

export const loadHistory: LoadHistory = new LoadHistory();

function cannotReload(path: string): TrellisError {
  return new TrellisError({
    code: 'conflict',
    message: `${path} has changed, and Node cannot load a package again`,
    fix: 'stop with Ctrl-C, and start again',
  });
}
