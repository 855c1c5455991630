import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { Environment } from '../support/find-program.js';
import { GuardedPrograms } from '../support/reaper.js';
import { catchSignalsWithWatchdog, SIGNALS } from './signals.js';

/** Runs a program as a shell would: it has the user's streams, it decides what a signal means, and its status is returned. */
export async function runInForeground(program: string, args: readonly string[], env: Environment): Promise<number> {
  // Now, so that the command's own handlers are not added while the program runs.
  catchSignalsWithWatchdog();
  const guarded = new GuardedPrograms();
  const child = guarded.start((tags) =>
    spawn(program, args, { stdio: 'inherit', env: { ...process.env, ...env, ...tags } }),
  );
  // A terminal sends Ctrl-C to the child itself.
  const hasTerminal = [0, 1, 2].some(isatty);
  const restorers = SIGNALS.map((signal) =>
    takeOver(signal, () => {
      if (signal !== 'SIGINT' || !hasTerminal) child.kill(signal);
    }),
  );
  try {
    await new Promise((exited, failed) => child.on('error', failed).on('exit', exited));
    return child.exitCode ?? 128 + constants.signals[child.signalCode ?? 'SIGKILL'];
  } finally {
    guarded.release();
    for (const restore of restorers) restore();
  }
}

/** Makes `listener` the only one for a signal. Returns a function that puts the others back. */
function takeOver(signal: NodeJS.Signals, listener: () => void): () => void {
  const others = process.listeners(signal);
  process.on(signal, listener);
  for (const other of others) process.off(signal, other);
  return () => {
    for (const other of others) process.on(signal, other);
    process.off(signal, listener);
  };
}
