import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { setImmediate } from 'node:timers/promises';

/** Hears of each call that would change a file, before it does. If it throws, the call fails. */
export type CallListener = (path: string) => void;

type Functions = Record<string, (...args: unknown[]) => unknown>;

const CHANGES_SECOND_PATH = ['rename', 'copyFile', 'cp', 'link', 'symlink'];
const CHANGES_FIRST_PATH = `mkdir mkdtemp rm rmdir unlink writeFile appendFile open write writev truncate ftruncate
  chmod fchmod utimes futimes lutimes`.split(/\s+/);

let listener: CallListener | undefined;
let unfinished = 0;

/** Runs `work` unheard. */
export function unheard<T>(work: () => T): T {
  const paused = listener;
  listener = undefined;
  try {
    return work();
  } finally {
    listener = paused;
  }
}

/** Makes a change that a kill cannot tear. */
export function asOneCall(path: string, change: () => void) {
  announce(path);
  unheard(change);
}

function announce(path: string) {
  const heard = listener;
  unheard(() => heard?.(path));
}

function announceCall(name: string, [first, second]: unknown[]) {
  if (!listener) return;
  const path = CHANGES_SECOND_PATH.includes(name) ? second : first;
  const isForReading = typeof second === 'number' ? (second & 3) === 0 : !/[wa+]/.test(String(second ?? 'r'));
  if (name === 'open' ? isForReading : name === 'mkdir' && fs.existsSync(path as string)) return;
  announce(typeof path === 'string' ? path : '');
}

/** Wraps the functions of node:fs that change files, and returns a function that puts them back. */
export async function hookFileCalls(): Promise<() => void> {
  const handle = await fs.promises.open(process.execPath);
  await handle.close();
  const undo: (() => void)[] = [];
  const wrap = (owner: object, key: string, wrapper: (call: () => unknown, args: unknown[]) => unknown) => {
    const original = (owner as Functions)[key];
    if (!original) return;
    (owner as Functions)[key] = new Proxy(original, {
      apply: (target, self, args) => wrapper(() => Reflect.apply(target, self, args), args),
    });
    undo.push(() => Object.assign(owner, { [key]: original }));
  };
  for (const name of [...CHANGES_FIRST_PATH, ...CHANGES_SECOND_PATH]) {
    wrap(fs, `${name}Sync`, (call, args) => {
      announceCall(name, args);
      return call();
    });
    wrap(fs, name, (call, args) => {
      try {
        announceCall(name, args);
      } catch (error) {
        return process.nextTick(args.at(-1) as (error: unknown) => void, error);
      }
      return call();
    });
    for (const owner of [fs.promises, Object.getPrototypeOf(handle)]) {
      wrap(owner, name, async (call, args) => {
        announceCall(name, owner === fs.promises ? args : []);
        unfinished++;
        try {
          return await call();
        } finally {
          unfinished--;
        }
      });
    }
  }
  syncBuiltinESMExports();
  return () => {
    for (const restore of undo) restore();
    syncBuiltinESMExports();
  };
}

/** Runs `work` with a listener, which also hears the calls that `work` leaves under way. */
export async function listening<T>(heard: CallListener | undefined, work: () => Promise<T>): Promise<T> {
  listener = heard;
  try {
    return await work();
  } finally {
    do await setImmediate();
    while (unfinished > 0);
    listener = undefined;
  }
}
