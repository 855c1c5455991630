// Plays generated histories of generated builds through the command line, and holds them to "What a task owns" in
// docs/tasks.md. MODEL_STEPS sets the least number of steps, and MODEL_SEED the seed of the first history.
import { mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { BUILT_IN_KINDS, OWN_KINDS } from './builds.js';
import { hookFileCalls } from './file-calls.js';
import { type History, histories, stepKinds } from './histories.js';
import { play } from './player.js';
import { shrink } from './shrink.js';

const STEPS = Number(process.env.MODEL_STEPS ?? 600);
const SEED = Number(process.env.MODEL_SEED ?? 1);
const SHRINKING_MS = 90_000;

function canLinkIn(folder: string) {
  try {
    symlinkSync('.', join(folder, 'link'), 'dir');
    return true;
  } catch {
    return false;
  }
}

test("no history loses a user's file, and each successful build equals a clean one", {
  timeout: 2 * SHRINKING_MS + STEPS * 500,
}, async () => {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'trellis-model-')));
  onTestFinished(() => rmSync(scratch, { recursive: true, force: true }));
  onTestFinished(await hookFileCalls());
  const canLink = canLinkIn(scratch);
  const counts: Record<string, number> = {};
  const countOf = (what: string) => counts[what] ?? 0;
  const count = (what: string) => {
    counts[what] = countOf(what) + 1;
  };
  const anyHistory = histories(canLink);

  // Each history has a seed of its own, so that a failure can be replayed without those before it.
  for (let seed = SEED; countOf('steps') < STEPS; seed++) {
    const [history] = fc.sample(anyHistory, { seed, numRuns: 1, unbiased: true }) as [History];
    const story = await play(history, scratch, count);
    if (story === undefined) continue;
    const shortest = await shrink(history, story, (shorter) => play(shorter, scratch), SHRINKING_MS);
    expect.fail(`MODEL_SEED=${seed} fails, after ${countOf('steps')} good steps in all:\n\n${shortest}`);
  }

  console.log(`${counts.steps} steps, ${counts.builds} builds, ${counts['compared builds']} equal to a clean build`);
  const taskKinds = [...BUILT_IN_KINDS, ...OWN_KINDS].filter((kind) => canLink || kind !== 'link');
  const expected = [
    ...stepKinds(canLink).map((kind) => `step: ${kind}`),
    ...taskKinds.map((kind) => `compared: ${kind}`),
    'builds with a restore',
  ];
  expect(expected.filter((what) => countOf(what) === 0)).toEqual([]);
  expect(countOf('compared builds')).toBeGreaterThan(countOf('builds') / 2);
});
