import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { settledStatus } from '../../../src/support/file-status.js';
import { readLastWrite, rememberWrite } from '../../../tasks/archives/zip-memory.js';
import { eventually } from '../../harness/watching.js';
import { workspace } from '../../harness/workspace.js';

const index = { format: 'any', contents: [{ offset: 30, size: 1, compressedSize: 1, crc: 7, blocks: [] }] };

test('an archive is intact until it is written to, however soon', () => {
  const project = workspace({ 'a.zip': 'one' });
  const [memory, archive] = [project.path('state/index'), project.path('a.zip')];
  rememberWrite(memory, archive, index);
  expect(readLastWrite(memory, archive)).toEqual({ index, isIntact: true });
  writeFileSync(archive, 'two', { flag: 'r+' });
  expect(readLastWrite(memory, archive)).toEqual({ index, isIntact: false });
});

test('a damaged index is not used, even if it still parses', () => {
  const project = workspace({ 'a.zip': 'one' });
  const [memory, archive] = [project.path('index'), project.path('a.zip')];
  rememberWrite(memory, archive, index);
  for (const text of [readFileSync(memory, 'latin1').replace('"offset":30', '"offset":31'), '']) {
    writeFileSync(memory, text, 'latin1');
    expect(readLastWrite(memory, archive)).toBeUndefined();
  }
});

test('an edit that keeps the size changes the status', async () => {
  const project = workspace({ file: 'one' });
  const status = () => eventually(() => settledStatus(project.path('file')) ?? expect.fail('too young'));
  const before = await status();
  project.write({ file: 'two' });
  expect(await status()).not.toBe(before);
});
