import { AsyncLocalStorage } from 'node:async_hooks';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, isAbsolute, join, relative, resolve } from 'node:path';
import { orUndefined } from '../support/attempt.js';
import { ABSENT, type Aspect, pathState } from '../support/path-state.js';
import { isWithin, toPosixPath } from '../support/paths.js';
import type { BuildModule } from './build-module.js';
import type { ImportedPackages } from './imported-packages.js';
import { loadHistory, type Reader } from './load-history.js';
import { type FsObserver, observeFs } from './observe-fs.js';

/** Trellis's own records, and what the kernel makes up anew for each reader. */
const IGNORED = /[/\\]\.trellis(?:[/\\]|$)|^\/(?:proc|sys|dev(?!\/shm))\//;
const PACKAGE_PATH = /[/\\]node_modules[/\\]/;

/** Follows the build's code across `await`, so that whatever else the process reads meanwhile is left out. */
const current = new AsyncLocalStorage<BuildReads | undefined>();
const recording = new Set<BuildReads | undefined>();
let latest: BuildReads | undefined;

const OBSERVER: FsObserver = {
  isRecording: () => recording.size > 0 && recording.has(current.getStore()),
  onRead: (aspect, path, stack) => current.getStore()?.add(aspect, path, stack),
  onWrite: (path) => loadHistory.noteWrite(resolve(path), OBSERVER.isRecording()),
  onCwd: (stack) => current.getStore()?.noteCwdRead(stack()),
};

/** The files that one build file's code reads while it loads, itself or through a package. */
export class BuildReads {
  readonly #module: BuildModule;
  readonly #packages: ImportedPackages;
  readonly #onRead: ((path: string) => void) | undefined;
  readonly #entries = new Set<string>();
  #dir = '';

  constructor(module: BuildModule, packages: ImportedPackages, onRead?: (path: string) => void) {
    this.#module = module;
    this.#packages = packages;
    this.#onRead = onRead;
  }

  /** For a cache key. It does not change when the project moves, unless the code asked where it is. */
  describe(): string[] {
    if (this.#module.isSelfContained) return [];
    const entries = new Set(this.#entries);
    for (const [aspect, path, state] of loadHistory.retained(this.#module.packages.length > 0)) {
      this.#onRead?.(path);
      if (state !== ABSENT) entries.add(this.#entry(aspect, path, state));
    }
    return [...entries].sort();
  }

  /** Runs the build's code, in the project's folder, and records its reads until it has returned or settled. */
  record<T>(work: () => T): T {
    if (this.#module.isSelfContained) return work();
    observeFs(OBSERVER);
    if (latest !== this) loadHistory.forgetRequired(createRequire(this.#module.path).cache);
    latest = this;
    this.#dir = process.cwd();
    const stop = (): void => {
      recording.delete(this);
      // While it is enabled, every promise of the build costs more.
      if (recording.size === 0) current.disable();
    };
    recording.add(this);
    let result: T | undefined;
    try {
      result = current.run(this, work);
      return result instanceof Promise ? (result.finally(stop) as T) : result;
    } finally {
      if (!(result instanceof Promise)) stop();
    }
  }

  add(aspect: Aspect | 'tree', spelt: string, stack: () => string[]): void {
    const path = resolve(spelt);
    if (IGNORED.test(toPosixPath(path)) || this.#packages.hasCode(path)) return;
    if (aspect === 'tree') {
      this.add('names', spelt, stack);
      for (const entry of orUndefined(() => readdirSync(path, { withFileTypes: true })) ?? []) {
        if (entry.isDirectory()) this.add('tree', join(spelt, entry.name), stack);
      }
      return;
    }
    const frames = stack();
    const isByNode = frames[0]?.includes('node:internal/modules/') ?? false;
    // Node remembers where it found a module, so it would not look again in the next load.
    if (isByNode && aspect !== 'content') return;
    const state = pathState(aspect, path);
    const reader = isByNode && PACKAGE_PATH.test(path) ? 'import' : this.#readerOf(frames);
    loadHistory.noteRead([aspect, path, state], reader, isByNode && reader !== 'import');
    this.#onRead?.(path);
    // An absence needs no entry, since the file's appearance adds one. So a search up to the root ties no key to a place.
    if (state !== ABSENT) this.#entries.add(this.#entry(aspect, path, state, reader === 'build' && !isAbsolute(spelt)));
  }

  /** `process.cwd()` and `path.resolve()` tell the build's code where the project lies. */
  noteCwdRead(frames: readonly string[]): void {
    const caller = frames.find((frame) => !frame.includes('node:path'));
    if (caller?.includes(basename(this.#module.path))) this.#entries.add(this.#dir);
  }

  #readerOf(frames: readonly string[]): Reader {
    const isOwn = (frame?: string): boolean => frame?.includes(basename(this.#module.path)) ?? false;
    if (/node:internal\/modules\/esm\/(?:load|translators):/.test(frames[0] ?? '')) return 'import';
    if (isOwn(frames.find((frame) => !/[( ]node:|\(<anonymous>\)/.test(frame)))) return 'build';
    const isTopLevel = frames.some((frame) => /ModuleJob\.run|\._compile /.test(frame));
    return isTopLevel && !frames.some(isOwn) ? 'import' : 'package';
  }

  #entry(aspect: Aspect, path: string, state: string, isRelative = false): string {
    const moves = isRelative || isWithin(this.#dir, path) || PACKAGE_PATH.test(path);
    return [aspect, moves ? toPosixPath(relative(this.#dir, path)) : path, state].join('\0');
  }
}

/** Trellis's functions as the build's code gets them: what they read is not the build's reading. */
export function unrecorded<T extends object>(functions: T): T {
  const apply = (target: (...args: unknown[]) => unknown, self: unknown, args: unknown[]): unknown => {
    const call = (): unknown => Reflect.apply(target, self, args);
    return OBSERVER.isRecording() ? current.run(undefined, call) : call();
  };
  const entries = Object.entries(functions).map(([name, value]) => [
    name,
    typeof value === 'function' ? new Proxy(value, { apply }) : value,
  ]);
  return Object.fromEntries(entries) as T;
}
