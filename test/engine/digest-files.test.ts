import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createDigester, digestFiles } from '../../src/engine/digest-files.js';
import { digest } from '../../src/support/digest.js';
import { noise } from '../archive/samples.js';
import { onHelperThread } from '../harness/helper-thread.js';
import { workspace } from '../harness/workspace.js';

const CONTENTS = [0, 1, 1 << 18, 3_000_001].map((size) => noise(size));
const DIGESTS = CONTENTS.map((bytes) => digest(bytes));

function paths() {
  const { path } = workspace(Object.fromEntries(CONTENTS.entries()));
  return CONTENTS.map((_, index) => path(`${index}`));
}

test('a helper thread gives the same digests', async () => {
  expect(await onHelperThread(createDigester, undefined, paths())).toEqual({ result: DIGESTS });
});

test('enough to share among threads is hashed in order, and a file that has gone is named', async () => {
  const some = paths().map((path) => ({ path, stats: statSync(path) }));
  const many = Array(60).fill(some).flat();
  expect(await digestFiles(many)).toEqual(Array(60).fill(DIGESTS).flat());
  const gone = { ...some[0], path: `${some[0].path}.gone` };
  await expect(digestFiles([...many, gone])).rejects.toMatchObject({ code: 'ENOENT', path: gone.path });
});
