import { fstatSync, writeSync } from 'node:fs';
import { orUndefined } from '../support/attempt.js';

const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;

/** An empty pipe takes this much without making the writer wait. */
const SURE_TO_FIT = 4096;

/**
 * Stdout or stderr. Node loads all of `node:net` to make a stream for a pipe, so the first few lines
 * go straight to the descriptor. Once anyone has the stream, all goes through it, which keeps the order.
 */
export class Output {
  readonly #name: keyof typeof DESCRIPTORS;
  #stream: NodeJS.WriteStream | undefined;
  #room = SURE_TO_FIT;

  constructor(name: keyof typeof DESCRIPTORS) {
    this.#name = name;
    const open = Object.getOwnPropertyDescriptor(process, name)?.get;
    if (!open) {
      this.#stream = process[name];
      return;
    }
    const get = (): NodeJS.WriteStream | undefined => {
      // A reader such as `head` may close the pipe early. That is no failure of the build.
      this.#stream ??= open.call(process).on('error', () => {});
      return this.#stream;
    };
    Object.defineProperty(process, name, { get });
  }

  get stream(): NodeJS.WriteStream {
    return process[this.#name];
  }

  get isTerminal(): boolean {
    const isDevice = orUndefined(() => fstatSync(DESCRIPTORS[this.#name]).isCharacterDevice());
    return isDevice !== false && this.stream.isTTY === true;
  }

  /** A slow reader never holds up the work. */
  write(text: string): void {
    if (text.length > this.#room) this.stream.write(text);
    else this.writeLast(text);
  }

  /** For when the work is done, and nothing is lost by waiting for the reader. */
  writeLast(text: string): void {
    if (this.#stream) return void this.#stream.write(text);
    const bytes = Buffer.from(text);
    const written = orUndefined(() => writeSync(DESCRIPTORS[this.#name], bytes)) ?? 0;
    this.#room -= written;
    if (written < bytes.length) this.stream.write(bytes.subarray(written));
  }

  /** Waits until everything is written. */
  flush(): Promise<unknown> {
    return new Promise((flushed) => (this.#stream ? this.#stream.write('', flushed) : flushed(undefined)));
  }
}
