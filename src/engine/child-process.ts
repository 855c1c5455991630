import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { constants } from 'node:os';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';
import { statIfPresent } from '../support/file-status.js';
import { TrellisError } from '../support/problem.js';
import type { GuardedPrograms } from '../support/reaper.js';
import { errorCode, errorMessage } from '../support/system-error.js';
import type { OutputStream } from './events.js';
import type { ProcessOptions, ProcessResult } from './task.js';

export interface ChildOptions extends ProcessOptions {
  readonly cwd: string;
  readonly signal: AbortSignal;
  readonly guarded: GuardedPrograms;
  /** Gets whole lines, so that parallel tasks never mix within one. */
  onLines(stream: OutputStream, text: string): void;
}

const KILL_AFTER_MILLISECONDS = 1500;
/** How long a process that the child left behind may hold its pipes open. */
const DRAIN_MILLISECONDS = 1000;
const IS_WINDOWS = process.platform === 'win32';

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) killTree(child, 'SIGKILL');
});

export async function runChild(
  command: string,
  args: readonly string[],
  options: ChildOptions,
): Promise<ProcessResult> {
  const { cwd, signal, capture } = options;
  signal.throwIfAborted();
  // In a process group of its own, the child can be stopped together with all that it started.
  const child = options.guarded.start(
    (tags) =>
      spawn(command, args, {
        cwd,
        env: { ...process.env, ...options.env, ...tags },
        detached: !IS_WINDOWS,
        windowsHide: true,
      }),
    { leadsGroup: true },
  );
  const captured = { stdout: '', stderr: '' };
  const flushes = (['stdout', 'stderr'] as const).map((stream) =>
    readLines(child[stream], (text) => {
      if (options.onLine) for (const line of text.replace(/\r?\n$/, '').split(/\r?\n/)) options.onLine(line);
      if (capture) captured[stream] += text;
      else options.onLines(stream, text.replace(/\r?\n$/, ''));
    }),
  );
  // The child is free to leave its input unread.
  child.stdin.on('error', () => {});
  if (options.stdin) child.stdin.write(options.stdin);
  if (!options.holdStdin) child.stdin.end();

  const exitCode = await waitForExit(child, signal).catch((error) => {
    throw cannotStart(command, cwd, error);
  });
  for (const flush of flushes) flush();
  signal.throwIfAborted();
  if (exitCode === 0 || options.allowFailure) return { exitCode, ...captured };

  const lastOutput = (captured.stderr || captured.stdout).trimEnd();
  const ending = child.signalCode ? `was stopped by ${child.signalCode}` : `exited with status ${exitCode}`;
  throw new TrellisError({
    code: 'task-failed',
    // Arguments are left out, since one may be a secret.
    message: `${basename(command)} ${ending}`,
    notes: lastOutput ? [{ label: 'output', lines: lastOutput.split('\n').slice(-20) }] : [],
  });
}

/** Passes on text up to each last line break. Returns a function that passes on the rest. */
function readLines(stream: Readable, onText: (text: string) => void): () => void {
  let partial = '';
  stream.setEncoding('utf8').on('data', (chunk: string) => {
    const end = chunk.lastIndexOf('\n') + 1;
    if (end > 0) onText(partial + chunk.slice(0, end));
    partial = end > 0 ? chunk.slice(end) : partial + chunk;
  });
  return () => {
    if (partial) onText(partial);
    stream.destroy();
  };
}

async function waitForExit(child: ChildProcess, signal: AbortSignal): Promise<number> {
  const timers: NodeJS.Timeout[] = [];
  const stop = (): void => {
    killTree(child, 'SIGTERM');
    timers.push(setTimeout(() => killTree(child, 'SIGKILL'), KILL_AFTER_MILLISECONDS));
  };
  running.add(child);
  signal.addEventListener('abort', stop);
  try {
    await new Promise<unknown>((resolve, reject) => {
      child.on('error', reject).on('close', resolve);
      // The last output may be waiting behind a busy event loop, so the pipes get one more turn after the timer.
      child.on('exit', () => timers.push(setTimeout(() => setImmediate(resolve), DRAIN_MILLISECONDS)));
    });
    return child.exitCode ?? 128 + constants.signals[child.signalCode ?? 'SIGKILL'];
  } finally {
    if (signal.aborted) killTree(child, 'SIGKILL');
    for (const timer of timers) clearTimeout(timer);
    signal.removeEventListener('abort', stop);
    running.delete(child);
  }
}

function killTree({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined) return;
  try {
    if (IS_WINDOWS) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
    else process.kill(-pid, signal);
  } catch {
    // The group has ended already.
  }
}

function cannotStart(command: string, cwd: string, error: unknown): TrellisError {
  if (!statIfPresent(cwd)?.isDirectory()) {
    return new TrellisError({ code: 'not-found', message: `cannot run ${command}: the folder ${cwd} does not exist` });
  }
  const code = errorCode(error);
  if (code === 'ENOENT') {
    return new TrellisError({
      code: 'missing-tool',
      message: `${command} was not found`,
      fix: 'install it, or add its folder to PATH',
    });
  }
  return new TrellisError({
    code: 'task-failed',
    message: `cannot run ${command}: ${code === 'EACCES' ? 'it is not executable' : errorMessage(error)}`,
  });
}
