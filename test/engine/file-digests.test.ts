import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FileDigests } from '../../src/engine/file-digests.js';
import { digest } from '../../src/support/digest.js';
import { workspace } from '../harness/workspace.js';

/** Hashes a file, rewrites it, and hashes it again in a later build, with the same status reported both times. */
async function digestAfterUnseenEdit(ctimeMs: number, size = 3) {
  const project = workspace({ file: 'one' });
  const stats = Object.assign(statSync(project.path('file')), { ctimeMs, size });
  const first = new FileDigests(project.path('digests.json'));
  await first.of(project.path('file'), stats);
  first.save();
  project.write({ file: 'two' });
  return new FileDigests(project.path('digests.json')).of(project.path('file'), stats);
}

test('the status of an old file is trusted', async () => {
  expect(await digestAfterUnseenEdit(Date.now() - 10_000)).toBe(digest('one'));
});

test("the status of a file no older than the clock's tick is not", async () => {
  expect(await digestAfterUnseenEdit(Date.now() + 60_000)).toBe(digest('two'));
});

test('a large new file is hashed once its status can be trusted', async () => {
  // The half tells of a clock with fine ticks.
  expect(await digestAfterUnseenEdit(Date.now() - 5.5, 1e9)).toBe(digest('one'));
});
