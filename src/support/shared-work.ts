import type { HelperThreads, Outcome, WorkMaker } from './helper-threads.js';

/** One piece of work. Its input and its result must survive `structuredClone`. */
export interface Chore<Input> {
  readonly input: Input;
  /** Its share of the work, in the unit of the plan's limits. */
  readonly weight: number;
}

export interface WorkPlan<Input, Result, Setting> {
  /** Does a chore on the main thread. */
  here(input: Input): Result | Promise<Result>;
  /** Makes what does the same on another. */
  readonly elsewhere: WorkMaker<Input, Result, Setting>;
  readonly setting: Setting;
  /** The weight of waiting chores that repays the start of threads. */
  readonly worthThreads: number;
  /** The weight by which the work may run ahead of the use of its results. */
  readonly mostAhead: number;
}

interface Turn<C, Result> {
  readonly id: number;
  readonly chore: C;
  readonly claim: Int32Array;
  outcome?: Outcome<Result>;
}

/**
 * Does chores, and gives their results in order. Where there is enough to do, helper threads work ahead, and the main
 * thread takes a share whenever it would wait. A chore that fails ahead of its turn is done again in its turn, so the
 * results and errors are those of one thread.
 */
export async function* shareWork<C extends Chore<Input>, Input, Result, Setting>(
  chores: Iterable<C>,
  plan: WorkPlan<Input, Result, Setting>,
): AsyncGenerator<readonly [chore: C, result: Result]> {
  const work = new SharedWork(chores[Symbol.iterator](), plan);
  try {
    for (let turn = await work.nextTurn(); turn; turn = await work.nextTurn()) {
      yield [turn.chore, await work.finish(turn)];
    }
  } finally {
    work.stop();
  }
}

class SharedWork<C extends Chore<Input>, Input, Result, Setting> {
  readonly #upcoming: Iterator<C>;
  readonly #plan: WorkPlan<Input, Result, Setting>;
  readonly #turns = new Map<number, Turn<C, Result>>();
  #helpers: HelperThreads<Input, Result, Setting> | undefined;
  #count = 0;
  #finished = 0;
  #ahead = 0;

  constructor(upcoming: Iterator<C>, plan: WorkPlan<Input, Result, Setting>) {
    this.#upcoming = upcoming;
    this.#plan = plan;
  }

  /** Looks as far ahead as it may. */
  async nextTurn(): Promise<Turn<C, Result> | undefined> {
    while (this.#ahead < this.#plan.mostAhead) {
      const { done, value: chore } = this.#upcoming.next();
      if (done) break;
      const turn = { id: this.#count++, chore, claim: new Int32Array(new SharedArrayBuffer(4)) };
      this.#turns.set(turn.id, turn);
      this.#ahead += chore.weight;
      if (this.#helpers) this.#offer(turn);
      else if (this.#ahead >= this.#plan.worthThreads) await this.#startHelpers();
    }
    return this.#turns.get(this.#finished);
  }

  async finish(turn: Turn<C, Result>): Promise<Result> {
    const helpers = this.#helpers;
    for (helpers?.collect(); !turn.outcome; helpers.collect()) {
      const free = this.#claimFirstFree();
      if (free === turn || !helpers || helpers.areLost) break;
      await (free ? this.#doAhead(free) : helpers.news());
    }
    this.#turns.delete(this.#finished++);
    this.#ahead -= turn.chore.weight;
    return typeof turn.outcome === 'object' ? turn.outcome.result : this.#plan.here(turn.chore.input);
  }

  stop(): void {
    this.#helpers?.stop();
  }

  async #startHelpers(): Promise<void> {
    const { HelperThreads } = await import('./helper-threads.js');
    this.#helpers = new HelperThreads(this.#plan.elsewhere, this.#plan.setting, (id, outcome) => {
      const turn = this.#turns.get(id);
      if (turn) turn.outcome = outcome;
    });
    for (const turn of this.#turns.values()) this.#offer(turn);
  }

  #offer({ id, chore, claim }: Turn<C, Result>): void {
    this.#helpers?.offer({ id, input: chore.input, claim });
  }

  #claimFirstFree(): Turn<C, Result> | undefined {
    for (const turn of this.#turns.values()) if (Atomics.exchange(turn.claim, 0, 1) === 0) return turn;
    return undefined;
  }

  async #doAhead(turn: Turn<C, Result>): Promise<void> {
    try {
      turn.outcome = { result: await this.#plan.here(turn.chore.input) };
    } catch {
      turn.outcome = 'failed';
    }
  }
}

/** Runs of items, each of which ends once it has reached `weight`. */
export function* inBatches<T>(
  items: Iterable<T>,
  weight: number,
  weigh: (item: T) => number,
): Generator<{ readonly items: readonly T[]; readonly weight: number }> {
  let batch = { items: [] as T[], weight: 0 };
  for (const item of items) {
    batch.items.push(item);
    batch.weight += weigh(item);
    if (batch.weight < weight) continue;
    yield batch;
    batch = { items: [], weight: 0 };
  }
  if (batch.items.length > 0) yield batch;
}
