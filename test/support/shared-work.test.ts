import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { inBatches, shareWork } from '../../src/support/shared-work.js';

const chores = (count: number) => Array.from({ length: count }, (_, input) => ({ input, weight: 1 }));
const numbers = (count: number) => chores(count).map(({ input }) => input);
const ALONE = { setting: undefined, worthThreads: Infinity, mostAhead: Infinity };

async function collect<T>(results: AsyncIterable<readonly [unknown, T]>, into: T[] = []) {
  for await (const [, result] of results) into.push(result);
  return into;
}

test('it looks no further ahead than it may', async () => {
  let pulled = 0;
  function* counted() {
    for (const chore of chores(20)) {
      pulled++;
      yield chore;
    }
  }
  const plan = { ...ALONE, mostAhead: 5, here: (n: number) => pulled - n, elsewhere: () => () => -1 };
  expect(await collect(shareWork(counted(), plan))).toEqual([...Array(16).fill(5), 4, 3, 2, 1]);
});

describe.skipIf(availableParallelism() < 2)('with helper threads', () => {
  /** The main thread dawdles in its first chore until a helper has taken one, so both are sure to have a share. */
  function planWith(
    elsewhere: (load: unknown, taken: Int32Array) => (n: number) => unknown,
    here = (n: number) => ['here', n],
  ) {
    const setting = new Int32Array(new SharedArrayBuffer(4));
    const dawdle = async (n: number) => {
      while (Atomics.load(setting, 0) === 0) await sleep(5);
      return here(n);
    };
    return { here: dawdle, elsewhere, setting, worthThreads: 1, mostAhead: 30 };
  }

  test('each result comes once and in order, whoever made it', async () => {
    const plan = planWith((_: unknown, taken: Int32Array) => (n: number) => [Atomics.store(taken, 0, 1), n]);
    const results = await collect(shareWork(chores(200), plan));
    expect(results.map(([, n]) => n)).toEqual(numbers(200));
    expect(new Set(results.map(([maker]) => maker))).toEqual(new Set(['here', 1]));
  });

  test('the main thread does what a helper fails at, or dies of', async () => {
    const failing = (_: unknown, taken: Int32Array) => () => {
      throw new Error(`${Atomics.store(taken, 0, 1)}`);
    };
    const dying = (_: unknown, taken: Int32Array) => () => process.exit(Atomics.store(taken, 0, 1));
    for (const elsewhere of [failing, dying]) {
      expect(await collect(shareWork(chores(50), planWith(elsewhere)))).toEqual(numbers(50).map((n) => ['here', n]));
    }
  });

  test('an error is that of the first chore to fail, after the results before it', async () => {
    const elsewhere = (_: unknown, taken: Int32Array) => (n: number) => {
      Atomics.store(taken, 0, 1);
      if (n >= 7) throw new Error('elsewhere');
      return ['there', n];
    };
    const here = (n: number) => {
      if (n >= 7) throw new Error(`chore ${n}`);
      return ['here', n];
    };
    const results: [string, number][] = [];
    await expect(collect(shareWork(chores(50), planWith(elsewhere, here)), results)).rejects.toThrow('chore 7');
    expect(results.map(([, n]) => n)).toEqual(numbers(7));
  });
});

test('a batch ends once it has its weight', () => {
  expect([...inBatches([1, 2, 9, 0, 1], 3, (n) => n)]).toEqual([
    { items: [1, 2], weight: 3 },
    { items: [9], weight: 9 },
    { items: [0, 1], weight: 1 },
  ]);
});
