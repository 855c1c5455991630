import { subscribe } from 'node:diagnostics_channel';
import { orUndefined } from '../support/attempt.js';
import { type WatchdogData, watchdogThread } from './watchdog-thread.js';

// A signal's handler cannot run while the build's code is in a loop, so handlers come with a watchdog thread. That
// costs too much for a build with nothing to do. Until there is something to stop in good order, signals therefore
// keep their default action, which ends any loop.

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Any command that has run for this long catches signals. */
const LONG_RUN_MILLISECONDS = 1000;
/** Built-in tasks alone run for this long without the watchdog, whose thread takes memory. */
const UNWATCHED_MILLISECONDS = 5000;
/** How long a responsive command may take to stop after SIGTERM or SIGHUP, which nobody sends twice. */
const STOP_MILLISECONDS = 10_000;
const WATCHDOG_START_MILLISECONDS = 2000;
const EXIT_SYMBOL = 'trellis.exit';

export interface SignalHandlers {
  /** Lets tasks stop in good order. */
  stop(): void;
  /** Ends the command now. `wasBlocked` says that it is called from the middle of code that would not return. */
  exit(wasBlocked: boolean): never;
}

/** Set for as long as the command runs. */
let handlers: SignalHandlers | undefined;
let isCatching = false;
let watchdog: { ready?: Int32Array } | undefined;

/** Sets what signals do once they are caught. Returns a function that says that they need not be any more. */
export function handleSignals(given: SignalHandlers): () => void {
  handlers = given;
  setTimeout(catchSignalsWithWatchdog, LONG_RUN_MILLISECONDS).unref();
  setTimeout(ensureWatchdog, UNWATCHED_MILLISECONDS).unref();
  for (const channel of ['child_process', 'undici:request:create']) subscribe(channel, catchSignalsWithWatchdog);
  // A handler of the build's own takes the default action away.
  process.on('newListener', (event) => SIGNALS.some((signal) => signal === event) && catchSignalsWithWatchdog());
  return () => {
    handlers = undefined;
  };
}

/** For when there is something to stop in good order, and the build's own code may be running. */
export function catchSignalsWithWatchdog(): void {
  if (!isCatching) ensureWatchdog();
}

/** For when only Trellis's own code is about to run. A short run of that then pays for no watchdog. */
export function catchSignalsOnly(): void {
  if (!handlers || isCatching) return;
  isCatching = true;
  const { stop, exit } = handlers;
  let heard = 0;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (++heard > 1) exit(false);
      if (signal !== 'SIGINT') setTimeout(() => exit(false), STOP_MILLISECONDS).unref();
      stop();
    });
  }
  Object.assign(globalThis, { [Symbol.for(EXIT_SYMBOL)]: () => exit(true) });
}

/** For just before the build's own code runs. The watchdog would miss a signal that came while it was starting. */
export function startWatchdogAndWait(): void {
  ensureWatchdog();
  if (watchdog?.ready) Atomics.wait(watchdog.ready, 0, 0, WATCHDOG_START_MILLISECONDS);
  watchdog &&= {};
}

function ensureWatchdog(): void {
  if (!handlers || watchdog) return;
  catchSignalsOnly();
  // A process may be allowed no more threads.
  watchdog = { ready: orUndefined(startWatchdog) };
}

function startWatchdog(): Int32Array {
  const { MessageChannel, Worker } = process.getBuiltinModule('node:worker_threads');
  const { port1: near, port2: port } = new MessageChannel();
  const ready = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(`(${watchdogThread})(require, require('node:worker_threads').workerData)`, {
    eval: true,
    execArgv: ['--expose-internals'],
    env: {},
    workerData: { signals: SIGNALS, port, ready, exitSymbol: EXIT_SYMBOL } satisfies WatchdogData,
    transferList: [port],
    // Otherwise the process's own streams would be made for it.
    stdout: true,
    stderr: true,
  });
  worker.on('error', () => {}).unref();
  near.on('message', () => near.postMessage(undefined)).unref();
  return ready;
}
