import { join } from 'node:path';
import { dispatch } from '../../../src/cli/dispatch.js';
import { createStyle } from '../../../src/report/style.js';
import type { Terminal } from '../../../src/report/terminal.js';
import { type CallListener, listening } from './file-calls.js';
import { ownTasks, type TaskHooks } from './own-tasks.js';

export interface RunOptions extends TaskHooks {
  readonly signal?: AbortSignal;
  readonly onCall?: CallListener;
  readonly onMessage: (text: string) => void;
}

/** Runs the real command line in this process, with a cache beside the project. Gives whether it succeeded. */
export async function trellis(dir: string, args: readonly string[], options: RunOptions): Promise<boolean> {
  const { signal = new AbortController().signal, onCall, onMessage } = options;
  const style = createStyle(false);
  const terminal: Terminal = {
    interactive: false,
    style,
    outStyle: style,
    out: onMessage,
    err: (text) => onMessage(text.replaceAll('\\', '/')),
    json() {},
    status() {},
    async close() {},
  };
  Object.assign(globalThis, { ownTasks: ownTasks(options) });
  const cwd = process.cwd();
  // With one task at a time, a seed gives the same history on every run.
  const flags = ['-C', dir, '--cache', join(dir, '..', 'cache'), '--jobs', '1'];
  try {
    return (await listening(onCall, () => dispatch([...args, ...flags], terminal, signal))) === 0;
  } finally {
    process.chdir(cwd);
  }
}
