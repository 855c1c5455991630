import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';

/** Makes the function that a thread works with. It is sent there as text, so it may use nothing but its arguments. */
export type WorkMaker<Input, Result, Setting> = (load: NodeJS.Require, setting: Setting) => (input: Input) => Result;

export interface Offer<Input> {
  readonly id: number;
  readonly input: Input;
  /** Whichever thread first sets it to 1 does the work. */
  readonly claim: Int32Array;
}

export type Outcome<Result> = { readonly result: Result } | 'failed';

interface Reply<Result> {
  readonly id: number;
  readonly outcome: Outcome<Result>;
}

/** Each costs about 10 MB, and the main thread could not keep up with the results of many more. */
const MOST_THREADS = 2;

const threadSource = (maker: unknown): string => `
const { port, setting } = require('node:worker_threads').workerData;
const work = (${maker})(require, setting);
port.on('message', ({ id, input, claim }) => {
  if (Atomics.exchange(claim, 0, 1) === 1) return;
  try {
    port.postMessage({ id, outcome: { result: work(input) } });
  } catch {
    port.postMessage({ id, outcome: 'failed' });
  }
});`;

/** Threads that take up offers in order, and pass over those that are claimed already. */
export class HelperThreads<Input, Result, Setting> {
  readonly #threads: { readonly worker: Worker; readonly port: MessagePort }[] = [];
  readonly #onOutcome: (id: number, outcome: Outcome<Result>) => void;
  #wake = (): void => {};
  #areLost = false;

  constructor(
    maker: WorkMaker<Input, Result, Setting>,
    setting: Setting,
    onOutcome: (id: number, outcome: Outcome<Result>) => void,
    count = Math.min(availableParallelism() - 1, MOST_THREADS),
  ) {
    this.#onOutcome = onOutcome;
    try {
      while (this.#threads.length < count) this.#start(threadSource(maker), setting);
    } catch {
      // A process may be allowed no more threads.
    }
  }

  /** Whether some thread has died, perhaps with work that it had claimed. */
  get areLost(): boolean {
    return this.#areLost;
  }

  offer(offer: Offer<Input>): void {
    this.#threads[offer.id % this.#threads.length]?.port.postMessage(offer);
  }

  /** Passes on the outcomes that have arrived, without waiting for a turn of the event loop. */
  collect(): void {
    for (const { port } of this.#threads) {
      for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port)) this.#receive(got.message);
    }
  }

  /** Settles at the next outcome, or death. */
  news(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  stop(): void {
    for (const { worker, port } of this.#threads.splice(0)) {
      port.close();
      void worker.terminate();
    }
  }

  #start(source: string, setting: Setting): void {
    const { port1: port, port2: far } = new MessageChannel();
    const worker = new Worker(source, {
      eval: true,
      execArgv: [],
      workerData: { port: far, setting },
      transferList: [far],
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
      // Otherwise the process's own streams would be made for it.
      stdout: true,
      stderr: true,
    });
    const lose = (): void => {
      this.#areLost = true;
      this.#wake();
    };
    worker.on('error', lose).on('exit', lose);
    port.on('message', (reply: Reply<Result>) => this.#receive(reply));
    this.#threads.push({ worker, port });
  }

  #receive({ id, outcome }: Reply<Result>): void {
    this.#onOutcome(id, outcome);
    this.#wake();
  }
}
