import { execFileSync } from 'node:child_process';
import {
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  truncateSync,
} from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import { describe, expect, test } from 'vitest';
import { readArchive } from '../../src/archive/read-archive.js';
import { writeTar } from '../../src/archive/tar.js';
import { unpackArchive } from '../../src/archive/unpack.js';
import { writeZip } from '../../src/archive/zip.js';
import { withZip } from '../../src/archive/zip-reader.js';
import { needs } from '../harness/tools.js';
import { workspace } from '../harness/workspace.js';
import { onDisk, SAMPLES, time } from './samples.js';

const file = (name: string, text = 'x', mode = 0o644) => ({ name, mode, content: Buffer.from(text) });

/** A tar of entries with no content, which no careful writer would make. */
function rawTar(...entries: HeaderData[]) {
  const records = entries.map((entry) => {
    const record = Buffer.alloc(512);
    new Header({ type: 'File', mode: 0o644, size: 0, ...entry }).encode(record);
    return record;
  });
  return Buffer.concat([...records, Buffer.alloc(1024)]);
}
const link = (path: string, linkpath: string): HeaderData => ({ type: 'SymbolicLink', path, linkpath });

describe('unpacking', () => {
  test.for(['zip', 'tar'] as const)('gives back the bytes and modes of a %s, and notices damage', async (format) => {
    const { project, entries } = onDisk(SAMPLES);
    const archive = project.path('archive');
    await (format === 'zip' ? writeZip(archive, entries, { time }) : writeTar(archive, entries, { time, gzip: true }));
    await unpackArchive(archive, project.path('out'), { format });
    for (const [name, bytes] of Object.entries(SAMPLES)) {
      expect(readFileSync(project.path('out', name)).equals(bytes), name).toBe(true);
    }
    if (process.platform !== 'win32') expect(statSync(project.path('out/bin/run.sh')).mode & 0o777).toBe(0o755);

    const whole = readFileSync(archive);
    const flipped = Buffer.from(whole);
    flipped.writeUInt8(flipped.readUInt8(100_000) ^ 1, 100_000);
    for (const bytes of [flipped, whole.subarray(0, -30), Buffer.from('<html>'), Buffer.alloc(0)]) {
      project.write({ archive: bytes });
      await expect(unpackArchive(archive, project.path('bad'), { format })).rejects.toThrow('cannot be read');
    }
  });

  test.for(['gnu', 'pax'])("reads GNU tar's %s format, with long names and links", async (format, context) => {
    needs(context, 'tar');
    const long = `${'é'.repeat(80)}.txt`;
    const project = workspace({ [`in/lib/${long}`]: 'text' });
    symlinkSync(`lib/${long}`, project.path('in/soft'));
    linkSync(project.path('in/lib', long), project.path('in/hard'));
    execFileSync('tar', ['-cf', 'a.tar', `--format=${format}`, '-C', 'in', '.'], { cwd: project.dir });
    await unpackArchive(project.path('a.tar'), project.path('out'), { format: 'tar' });
    expect(['soft', 'hard', `lib/${long}`].map((name) => project.read(`out/${name}`))).toEqual(Array(3).fill('text'));
    expect(readlinkSync(project.path('out/soft'))).toBe(`lib/${long}`);
  });

  test('reads a zip behind a script, with a repeated name and more entries than 16 bits count', async () => {
    const project = workspace();
    const folders = Array.from({ length: 66_000 }, (_, index) => ({ name: `${index}/`, mode: 0o755 }));
    await writeZip(project.path('a.zip'), [file('a', 'first'), ...folders, file('a', 'last')], { time });
    project.write({ 'a.zip': Buffer.concat([Buffer.from('#!/bin/sh\n'), readFileSync(project.path('a.zip'))]) });
    await withZip(project.path('a.zip'), (zip) => {
      expect(zip.entries).toHaveLength(66_001);
      expect(zip.entries.slice(0, 1).map((entry) => zip.read(entry).toString())).toEqual(['last']);
    });
  });

  test.for(['../x', 'a/../../x', '..\\x', 'C:/x', 'c:x', '<project>/x'])('refuses the name %s', async (pattern) => {
    const project = workspace();
    await writeZip(project.path('a.zip'), [file(pattern.replace('<project>', project.dir))], { time });
    const unpacking = unpackArchive(project.path('a.zip'), project.path('out'), { format: 'zip' });
    await expect(unpacking).rejects.toThrow(/absolute path|'\.\.'/);
    expect(readdirSync(project.dir, { recursive: true }).sort()).toEqual(['a.zip', 'out']);
  });

  test.for<[string, HeaderData[], string]>([
    ['a link that climbs out', [link('a/up', '../../beside')], 'outside the target folder'],
    ['a file through its own link', [link('here', '.'), { path: 'here/x' }], 'through the link here'],
    ['a link through its own link', [link('a/b', '..'), link('a/b/c', '../beside')], 'through the link a/b'],
    ['a file through a link that was there', [{ path: 'old/x' }], 'through the link old'],
    ['a hard link that climbs out', [{ type: 'Link', path: 'x', linkpath: '../beside/mine' }], "'..'"],
    ['a hard link through a link', [{ type: 'Link', path: 'x', linkpath: 'old/mine' }], 'not unpacked'],
    ['a pipe', [{ type: 'FIFO', path: 'x' }], 'a device or a pipe'],
  ])('refuses %s', async ([, entries, message]) => {
    const project = workspace({ 'a.tar': rawTar(...entries), 'beside/mine': 'mine' });
    mkdirSync(project.path('out'));
    symlinkSync('../beside', project.path('out/old'));
    await expect(unpackArchive(project.path('a.tar'), project.path('out'), { format: 'tar' })).rejects.toThrow(message);
    expect(readdirSync(project.path('beside'))).toEqual(['mine']);
  });

  test('replaces a link that has the name of a file, and drops the set-user-id bit', async () => {
    const project = workspace({ 'a.tar': rawTar({ path: 'x', mode: 0o4750 }), mine: 'mine', 'out/other': '' });
    symlinkSync('../mine', project.path('out/x'));
    await unpackArchive(project.path('a.tar'), project.path('out'), { format: 'tar' });
    expect([project.read('mine'), project.read('out/x')]).toEqual(['mine', '']);
    if (process.platform !== 'win32') expect(statSync(project.path('out/x')).mode & 0o7777).toBe(0o750);
  });
});

describe('reading a tar', () => {
  const header = (entry: HeaderData) => rawTar(entry).subarray(0, 512);
  const withContent = (path: string, size: number) =>
    Buffer.concat([header({ path, size }), Buffer.alloc(size, 'x'), Buffer.alloc(-size & 511)]);
  const named = (path: string) => Buffer.concat([new Pax({ path }).encode(), rawTar({ path: 'short' })]);
  async function namesIn(...parts: Buffer[]) {
    const project = workspace({ 'a.tar': Buffer.concat(parts) });
    const names = [];
    for await (const { name } of readArchive(project.path('a.tar'), 'tar')) names.push(name);
    return names;
  }

  test('needs no end record, and passes over a volume label and what follows the end', async () => {
    expect(await namesIn(withContent('a', 600))).toEqual(['a']);
    const label = header({ type: 'TapeVolumeHeader', path: 'label' });
    const after = [Buffer.alloc(512), header({ path: 'b' }), Buffer.alloc(200_000, 'x')];
    expect(await namesIn(label, header({ path: 'a' }), ...after)).toEqual(['a']);
  });

  test.for([100, 500, 512, 1024, 1111, 1535, 1536 + 300])('notices a cut after %i bytes', async (length) => {
    const whole = Buffer.concat([withContent('a', 600), rawTar({ path: 'b' })]);
    await expect(namesIn(whole.subarray(0, length))).rejects.toThrow('cut short');
  });

  test.for(['', 'x', 'xx'])('keeps a long name whole where one read of the file ends (%#)', async (start) => {
    const name = `${start}${'語/'.repeat(100)}${'語'.repeat(80)}`;
    expect(await namesIn(withContent('a', 65_536 - 3 * 512), named(name))).toEqual(['a', name]);
  });

  test.for<[string, Buffer, string]>([
    ['a damaged header', Buffer.concat([header({ path: 'a' }), rawTar({ path: 'b' }).fill('c', 0, 1)]), 'damaged'],
    ['a name of megabytes', named('x'.repeat(2 << 20)), 'damaged'],
    ['a tar compressed twice', gzipSync(gzipSync(rawTar({ path: 'a' }))), 'not a tar file'],
    ['xz', Buffer.from('fd377a585a000004', 'hex'), 'compressed with xz'],
  ])('refuses %s', async ([, bytes, message]) => {
    await expect(namesIn(bytes)).rejects.toThrow(message);
  });

  test.for(['gnu', 'pax'])("reads long %s names with a line break, or a '/' as 100th byte", async (format, context) => {
    needs(context, 'tar');
    const names = [`${'é'.repeat(60)}\nx`, `${'d'.repeat(99)}/x`] as const;
    const project = workspace(Object.fromEntries(names.map((name) => [name, 'text'])));
    symlinkSync(names[0], project.path('soft'));
    execFileSync('tar', ['-cf', 'a.tar', `--format=${format}`, 'soft', ...names], { cwd: project.dir });
    await unpackArchive(project.path('a.tar'), project.path('out'), { format: 'tar' });
    expect(['soft', ...names].map((name) => project.read(`out/${name}`))).toEqual(Array(3).fill('text'));
  });

  test.for(['gnu', 'pax'])('refuses a sparse file in the %s format', async (format, context) => {
    needs(context, 'tar');
    const project = workspace({ holes: '' });
    truncateSync(project.path('holes'), 1 << 20);
    const bytes = execFileSync('tar', ['-cSf', '-', `--format=${format}`, 'holes'], { cwd: project.dir });
    await expect(namesIn(bytes)).rejects.toThrow('is a sparse file');
  });
});
