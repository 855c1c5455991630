import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { fileURLToPath } from 'node:url';
import { orUndefined } from '../support/attempt.js';
import type { Aspect } from '../support/path-state.js';

/** Paths are as the caller spelt them. `stack` gives the caller's frames, innermost first. */
export interface FsObserver {
  /** Whether reads that are made here and now are of interest. */
  isRecording(): boolean;
  /** Called before the read. `names` may be asked of a whole tree. */
  onRead(aspect: Aspect | 'tree', path: string, stack: () => string[]): void;
  /** Called after the write. */
  onWrite(path: string): void;
  onCwd(stack: () => string[]): void;
}

type Call = (...args: unknown[]) => unknown;
type Handler = (call: Call, args: unknown[], stack: () => string[]) => unknown;

const READS: Readonly<Record<string, Aspect>> = {
  readFile: 'content',
  open: 'content',
  openAsBlob: 'content',
  readdir: 'names',
  opendir: 'names',
  exists: 'kind',
  access: 'kind',
  stat: 'kind',
  lstat: 'kind',
  readlink: 'kind',
  realpath: 'kind',
};
/** With the position of the argument that is written. */
const WRITES: Readonly<Record<string, number>> = { writeFile: 0, appendFile: 0, copyFile: 1, rename: 1 };

let isInstalled = false;
/** Node's functions call each other, and the observer calls them too. Only the outermost call is reported. */
let isNested = false;

/**
 * Wraps the functions of `node:fs` for the rest of the process. They cannot be put back after a load, since a package
 * keeps the functions that it first found, and uses them again in the next.
 */
export function observeFs(observer: FsObserver): void {
  if (isInstalled) return;
  isInstalled = true;
  const isRecording = (): boolean => observer.isRecording();
  const wrapForms = (name: string, isWanted: () => boolean, handler: Handler): void => {
    wrap(fs, name, isWanted, handler);
    wrap(fs, `${name}Sync`, isWanted, handler);
    wrap(fs.promises, name, isWanted, handler);
  };
  for (const [name, aspect] of Object.entries(READS)) wrapForms(name, isRecording, reading(name, aspect, observer));
  for (const [name, position] of Object.entries(WRITES)) wrapForms(name, () => true, writing(position, observer));
  const readEnvFile = reading('loadEnvFile', 'content', observer);
  wrap(process, 'loadEnvFile', isRecording, (call, [path = '.env'], stack) => readEnvFile(call, [path], stack));
  wrap(process, 'cwd', isRecording, (call, _, stack) => {
    observer.onCwd(stack);
    return call();
  });
  syncBuiltinESMExports();
}

function reading(name: string, aspect: Aspect, observer: FsObserver): Handler {
  return (call, args, stack) => {
    const path = pathIn(args[0]);
    if (path === undefined || (name === 'open' && opensToWrite(args[1]))) return call(...args);
    observer.onRead(aspect === 'names' && Object(args[1]).recursive ? 'tree' : aspect, path, stack);
    if (!name.endsWith('stat')) return call(...args);
    // Most callers only ask whether it is a folder, and must not make every file of a tree count.
    const get = (stats: object, key: string | symbol): unknown => {
      if (!isNested && observer.isRecording() && /^size$|^[mc]time/.test(String(key))) {
        nested(() => observer.onRead('content', path, () => stackAbove(get)));
      }
      return Reflect.get(stats, key);
    };
    return withResult(call, args, (stats) => stats && new Proxy(stats as object, { get }));
  };
}

function writing(position: number, observer: FsObserver): Handler {
  return (call, args) =>
    withResult(call, args, (result) => {
      const path = pathIn(args[position]);
      if (path !== undefined) nested(() => observer.onWrite(path));
      return result;
    });
}

function wrap(owner: object, name: string, isWanted: () => boolean, handler: Handler): void {
  const original: unknown = Reflect.get(owner, name);
  if (typeof original !== 'function') return;
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    const call: Call = (...given) => Reflect.apply(original as Call, this, given);
    return isNested || !isWanted() ? call(...args) : nested(() => handler(call, args, () => stackAbove(wrapper)));
  }
  // Such as `realpath.native`, and the form that `util.promisify` uses.
  const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors(original as object);
  Reflect.set(owner, name, Object.defineProperties(wrapper, properties));
}

function nested<T>(work: () => T): T {
  const before = isNested;
  isNested = true;
  try {
    return work();
  } finally {
    isNested = before;
  }
}

/** Passes a successful call's result through `map`, whether it is returned, promised or given to a callback. */
function withResult(call: Call, args: unknown[], map: (result: unknown) => unknown): unknown {
  const callback = args.at(-1);
  if (typeof callback === 'function') {
    const mapping: Call = (error, result) => (error ? callback(error) : callback(error, map(result)));
    return call(...args.slice(0, -1), mapping);
  }
  const result = call(...args);
  return result instanceof Promise ? result.then(map) : map(result);
}

function stackAbove(callee: (...args: never[]) => unknown): string[] {
  const holder: { stack?: unknown } = {};
  Error.captureStackTrace(holder, callee);
  return String(holder.stack).split('\n').slice(1);
}

function pathIn(argument: unknown): string | undefined {
  if (argument instanceof URL) return orUndefined(() => fileURLToPath(argument));
  return typeof argument === 'string' || Buffer.isBuffer(argument) ? String(argument) : undefined;
}

function opensToWrite(flags: unknown): boolean {
  if (typeof flags === 'number') return (flags & (fs.constants.O_WRONLY | fs.constants.O_TRUNC)) !== 0;
  return typeof flags === 'string' && /w|^a[sx]?$/.test(flags);
}
