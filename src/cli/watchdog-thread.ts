import type { MessagePort } from 'node:worker_threads';

export interface WatchdogData {
  readonly signals: readonly NodeJS.Signals[];
  /** The main thread answers each message on it, unless it is blocked. */
  readonly port: MessagePort;
  /** Becomes 1 once the thread hears signals, or has found that it cannot. */
  readonly ready: Int32Array;
  /** The key of a registered symbol on `globalThis`, whose function ends the command. */
  readonly exitSymbol: string;
}

/**
 * Ends the process after a second signal, or one SIGTERM or SIGHUP, if the main thread is too busy to do that.
 * It is sent to its thread as text, so it may use nothing but its arguments.
 */
export function watchdogThread(load: NodeJS.Require, { signals, port, ready, exitSymbol }: WatchdogData): void {
  const GRACE_MILLISECONDS = 2000;
  const ANSWER_MILLISECONDS = 500;
  const EXIT_MILLISECONDS = 1000;
  let heard = 0;
  let mustEnd = false;
  let deadline: NodeJS.Timeout | undefined;

  function askMainThread(patience: number): void {
    clearTimeout(deadline);
    deadline = setTimeout(endProcess, patience);
    port.postMessage(undefined);
  }

  function endProcess(): void {
    port.close();
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), EXIT_MILLISECONDS);
    // The inspector can run code in the middle of a loop, which gives the usual exit status. It opens no port.
    const { Session }: typeof import('node:inspector') = load('node:inspector');
    const session = new Session();
    session.connectToMainThread();
    session.post('Runtime.evaluate', { expression: `globalThis[Symbol.for('${exitSymbol}')]()` });
    killAttachedPrograms();
  }

  /** Such as one that `execSync` is waiting for. Those in other process groups are left to the reaper. */
  function killAttachedPrograms(): void {
    const all = listProcesses();
    const ownGroup = all.find(([pid]) => pid === process.pid)?.[2];
    const family = new Set([process.pid]);
    for (const member of family) {
      for (const [pid, parent, group] of all) if (parent === member && group === ownGroup) family.add(pid);
    }
    for (const pid of [...family].slice(1)) attempt(() => process.kill(pid, 'SIGKILL'));
  }

  /** The id, the parent and the group of each. Linux may have no `ps`. */
  function listProcesses(): [number, number, number][] {
    if (process.platform === 'win32') return [];
    const { readdirSync, readFileSync }: typeof import('node:fs') = load('node:fs');
    const { execSync }: typeof import('node:child_process') = load('node:child_process');
    const statusOf = (pid: string): string => readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/\(.*\) \S/s, '');
    const lines =
      process.platform === 'linux'
        ? readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) && attempt(() => statusOf(name))) || [])
        : execSync('/bin/ps -A -o pid= -o ppid= -o pgid=', { encoding: 'utf8' }).split('\n');
    return lines.map((line) => line.trim().split(/\s+/, 3).map(Number) as [number, number, number]);
  }

  function attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch {
      return undefined;
    }
  }

  // A step that fails, as where Node has no inspector, must leave the last timer running.
  process.on('uncaughtException', () => {});
  port.on('message', () => {
    clearTimeout(deadline);
    // It may yet get stuck while it stops, and no second signal will come.
    if (mustEnd) deadline = setTimeout(askMainThread, ANSWER_MILLISECONDS, GRACE_MILLISECONDS);
  });
  try {
    // Node has no public way for a worker to hear signals. This is how it wires up its main thread.
    process.on('newListener', load('internal/process/signal').startListeningIfSignal);
    for (const signal of signals) {
      process.on(signal, () => {
        mustEnd ||= signal !== 'SIGINT';
        if (++heard > 1) askMainThread(ANSWER_MILLISECONDS);
        else if (mustEnd) askMainThread(GRACE_MILLISECONDS);
      });
    }
  } finally {
    Atomics.store(ready, 0, 1);
    Atomics.notify(ready, 0);
  }
}
