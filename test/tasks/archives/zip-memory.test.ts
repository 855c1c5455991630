import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { settledStatus } from '../../../src/support/file-status.js';
import { readLastWrite, rememberWrite } from '../../../tasks/archives/zip-memory.js';
import { eventually } from '../../harness/watching.js';
import { workspace } from '../../harness/workspace.js';

const index = { format: 'any', contents: [{ offset: 30, size: 1, compressedSize: 1, crc: 7, blocks: [] }] };

test('an archive is intact only while it has the digest that it was written with', () => {
  const memory = workspace().path('state/index');
  rememberWrite(memory, index, 'one');
  expect(readLastWrite(memory, 'a.zip', 'one')).toEqual({ path: 'a.zip', index, isIntact: true });
  for (const digest of ['two', undefined]) expect(readLastWrite(memory, 'a.zip', digest)?.isIntact).toBe(false);
});

test('a damaged index is not used, even if it still parses', () => {
  const memory = workspace().path('index');
  rememberWrite(memory, index, 'one');
  for (const text of [readFileSync(memory, 'latin1').replace('"offset":30', '"offset":31'), '']) {
    writeFileSync(memory, text, 'latin1');
    expect(readLastWrite(memory, 'a.zip', 'one')).toBeUndefined();
  }
});

test('an edit that keeps the size changes the status', async () => {
  const project = workspace({ file: 'one' });
  const status = () => eventually(() => settledStatus(project.path('file')) ?? expect.fail('too young'));
  const before = await status();
  project.write({ file: 'two' });
  expect(await status()).not.toBe(before);
});
