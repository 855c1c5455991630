const MAX_STEPS = 128;
const MAX_BYTES = 6 << 20;

interface Step {
  readonly bytes: number;
  readonly write: () => Promise<void>;
}

/**
 * Holds writes back, so that the thread pool can compress ahead of them, and then runs them in order.
 * How far it lets the work run ahead is what bounds an archive's memory.
 */
export class WriteQueue {
  readonly #steps: Step[] = [];
  #bytes = 0;

  /** Runs a write after those that are held back, during which time it keeps `bytes` in memory. */
  inTurn(bytes: number, write: () => Promise<void>): Promise<void> {
    return this.#steps.length === 0 ? write() : this.#add(bytes, write);
  }

  async #add(bytes: number, write: () => Promise<void>): Promise<void> {
    this.#steps.push({ bytes, write });
    this.#bytes += bytes;
    while (this.#steps.length > MAX_STEPS || this.#bytes > MAX_BYTES) await this.#runFirst();
  }

  /** Adds the write of something that is still being made. */
  addResult<T>(bytes: number, result: Promise<T>, write: (result: T) => Promise<void>): Promise<void> {
    // Its failure is thrown in its turn, or never if an earlier write fails.
    result.catch(() => {});
    return this.#add(bytes, async () => write(await result));
  }

  async drain(): Promise<void> {
    while (this.#steps.length > 0) await this.#runFirst();
  }

  async #runFirst(): Promise<void> {
    const step = this.#steps.shift();
    await step?.write();
    this.#bytes -= step?.bytes ?? 0;
  }
}
