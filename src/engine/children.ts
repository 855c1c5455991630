import { setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import type { GuardedPrograms } from '../support/reaper.js';
import type { TaskEvent } from './events.js';
import type { ProcessOptions, ProcessResult } from './task.js';

/** The programs that one run of a task, or one resource, has started. They end with it. */
export class Children {
  readonly #projectDir: string;
  readonly #emit: (event: TaskEvent) => void;
  readonly #stopping = new AbortController();
  readonly #running = new Set<Promise<unknown>>();
  #guarded: GuardedPrograms | undefined;

  constructor(projectDir: string, emit: (event: TaskEvent) => void) {
    this.#projectDir = projectDir;
    this.#emit = emit;
    setMaxListeners(0, this.signal);
  }

  /** Aborts when they are told to stop. */
  get signal(): AbortSignal {
    return this.#stopping.signal;
  }

  exec(command: string, args: readonly string[] = [], options: ProcessOptions = {}): Promise<ProcessResult> {
    const child = Promise.all([import('./child-process.js'), import('../support/reaper.js')]).then(
      ([{ runChild }, { GuardedPrograms }]) => {
        this.signal.throwIfAborted();
        this.#guarded ??= new GuardedPrograms();
        return runChild(command, args, {
          ...options,
          guarded: this.#guarded,
          cwd: resolve(this.#projectDir, options.cwd ?? '.'),
          signal: this.signal,
          onLines: (stream, text) => this.#emit({ kind: 'output', stream, text }),
        });
      },
    );
    const ended: Promise<unknown> = child.catch(() => {}).then(() => this.#running.delete(ended));
    this.#running.add(ended);
    return child;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.all(this.#running);
    this.#guarded?.release();
  }
}
