import { expect, test } from 'vitest';
import { readSealed, sealed } from '../../src/support/seal.js';
import { workspace } from '../harness/workspace.js';

test('sealed content is read back only whole, and under the same conditions', () => {
  const bytes = sealed('größe', 'v1');
  const { path, write } = workspace({ whole: bytes, empty: sealed(''), 'folder/file': '' });
  expect(readSealed(path('whole'), 'v1')?.toString()).toBe('größe');
  expect(readSealed(path('empty'))).toHaveLength(0);
  for (const name of ['whole', 'absent', 'folder', 'whole/below']) expect(readSealed(path(name), 'v2')).toBeUndefined();
  for (let at = 0; at < bytes.length; at++) {
    write({ cut: bytes.subarray(0, at), flipped: Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1) });
    expect([readSealed(path('cut'), 'v1'), readSealed(path('flipped'), 'v1')]).toEqual([undefined, undefined]);
  }
});
