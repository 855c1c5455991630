import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import AdmZip from 'adm-zip';
import { expect, test } from 'vitest';
import { WORTH_A_THREAD } from '../../src/archive/deflate.js';
import { createPacker } from '../../src/archive/small-files.js';
import { writeZip } from '../../src/archive/zip.js';
import { digest } from '../../src/support/digest.js';
import { onHelperThread } from '../harness/helper-thread.js';
import { workspace } from '../harness/workspace.js';
import { noise, prose, time } from './samples.js';

const CONTENTS = [0, 1, 700, WORTH_A_THREAD - 1, WORTH_A_THREAD].flatMap((size) => [noise(size), prose(size)]);

test('a helper thread packs the same, and passes over what is empty, large or unreadable', async () => {
  const { path, dir } = workspace(Object.fromEntries(CONTENTS.entries()));
  const input = [...CONTENTS.map((_, index) => path(`${index}`)), path('absent'), dir, undefined, prose(9)];
  const setting = { tooLarge: WORTH_A_THREAD, knownKeys: new Set<string>() };
  const { files, bytes } = createPacker(createRequire(import.meta.url), setting)(input);
  expect(files.map((facts) => facts?.[0] ?? '-').join(' ')).toBe('- - 1 1 700 700 16383 16383 - - - - - 9');
  expect(await onHelperThread(createPacker, setting, input)).toEqual({
    result: { files, bytes: new Uint8Array(bytes) },
  });
});

test('an archive of enough files to share among threads holds each, and is the same when copied from the last', async () => {
  const { path } = workspace(Object.fromEntries(CONTENTS.entries()));
  const entries = Array.from({ length: 3500 }, (_, n) => {
    const index = n % CONTENTS.length;
    const content = [path(`${index}`), CONTENTS[index], () => CONTENTS[index]][n % 3];
    return { name: `${n}.txt`, mode: 0o644, content };
  });
  const { index } = await writeZip(path('a.zip'), entries, { time });
  const first = readFileSync(path('a.zip'));
  const read = new AdmZip(first, { noSort: true }).getEntries().map((entry) => digest(entry.getData()));
  expect(read).toEqual(entries.map((_, n) => digest(CONTENTS[n % CONTENTS.length])));
  const { copied } = await writeZip(path('a.zip'), entries, { time, last: { index, isIntact: false } });
  expect(copied).toEqual({ files: 0, blocks: 2800 });
  expect(digest(readFileSync(path('a.zip')))).toBe(digest(first));
});
