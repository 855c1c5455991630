import { describe, expect, test } from 'vitest';
import { FileListing } from '../../src/engine/file-listing.js';
import { fileRoots } from '../../src/engine/file-source.js';
import type { FileSet } from '../../src/engine/task.js';
import { workspace } from '../harness/workspace.js';

function names(options: Partial<FileSet>) {
  const project = workspace({ 'in/a.xml.in': '', 'in/old/b.txt': '', 'in/old/logs/.gitignore': '' });
  const listing = new FileListing({ projectDir: project.dir, hidden: new Set(), pathsOf: () => [] });
  return fileRoots({ from: 'in', ...options }).flatMap((root) => [
    ...listing.files(root).map(({ name }) => name),
    ...listing.emptyFolders(root).map(({ name }) => `${name}/`),
  ]);
}

describe("a file set's names", () => {
  test.for<[Partial<FileSet>, string[]]>([
    [{ flatten: true, into: 'x' }, ['x/a.xml.in', 'x/b.txt']],
    [{ from: 'in/old/b.txt', rename: { 'b.txt': 'conf/c.txt' } }, ['conf/c.txt']],
    [{ rename: { '*.in': '*', 'old/*': 'new/*' } }, ['a.xml', 'new/b.txt', 'new/logs/']],
    [{ rename: { '*.txt': 'first', '*': '*.bak' } }, ['a.xml.in.bak', 'first']],
    [{ rename: { '*/*.txt': '*-*.md' }, include: 'old/*.txt' }, ['old-b.md']],
    [{ flatten: true, rename: { 'b.*': '$&.*' } }, ['$&.txt', 'a.xml.in']],
    [{ from: { from: 'in', rename: { 'old/*': 'new/*' } }, include: 'new/*.txt' }, ['new/b.txt']],
    [{ from: { from: 'in', flatten: true }, include: '*.txt' }, ['b.txt']],
  ])('%j gives %j', ([options, expected]) => {
    expect(names(options)).toEqual(expected);
  });

  test.for<[unknown, string]>([
    [{ '*': '../*' }, 'leads out of the destination'],
    [{ 'a.xml.in': 'conf/' }, 'leaves it no name'],
    [{ a: '*.txt' }, "more '*'"],
    ['b.txt', 'must be an object'],
  ])('rename: %j is refused', ([rename, message]) => {
    expect(() => names({ rename: rename as never })).toThrow(message);
  });
});

test('a folder is not renamed as if it were a file', () => {
  expect(names({ include: ['old', '*.in'], rename: { 'old*': '*' } })).toEqual(['a.xml.in']);
});
