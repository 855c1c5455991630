import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import AdmZip from 'adm-zip';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { LastWrite } from '../../src/archive/last-archive.js';
import { writeZip } from '../../src/archive/zip.js';
import { centralHeader, endRecords, localHeader, toDosTime } from '../../src/archive/zip-records.js';
import { digest } from '../../src/support/digest.js';
import { needs } from '../harness/tools.js';
import { workspace } from '../harness/workspace.js';
import { readWithJava } from './java-reader.js';
import { MB, noise, onDisk, prose, SAMPLES, time } from './samples.js';

const run = (command: string, ...args: string[]) =>
  execFileSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 26 });
const digestOf = (path: string) => digest(readFileSync(path));
const sampleDigests = Object.fromEntries(Object.entries(SAMPLES).map(([name, bytes]) => [name, digest(bytes, 'sha1')]));

async function sampleZip() {
  const { project, entries } = onDisk(SAMPLES);
  const path = project.path('out/sample.zip');
  return { project, entries, path, ...(await writeZip(path, entries, { time })) };
}

test('adm-zip reads back the order, contents and modes', async () => {
  const { path, entries } = await sampleZip();
  const read = new AdmZip(path, { noSort: true }).getEntries();
  expect(read.map((entry) => entry.entryName)).toEqual(entries.map((entry) => entry.name));
  const files = read.filter((entry) => !entry.isDirectory);
  expect(Object.fromEntries(files.map((f) => [f.entryName, digest(f.getData(), 'sha1')]))).toEqual(sampleDigests);
  const header = (name: string) => read.find((entry) => entry.entryName === name)?.header;
  expect(['bin/', 'bin/run.sh', 'small.txt'].map((name) => (header(name)?.attr ?? 0) >>> 16)).toEqual([
    0o040755, 0o100755, 0o100644,
  ]);
  expect(['lib/nested.jar', 'lib/ONE-BLOCK.JAR', 'blocks.txt'].map((name) => header(name)?.method)).toEqual([0, 0, 8]);
  // UTF-8 names, and no data descriptors.
  expect(new Set(read.map((entry) => entry.header.flags))).toEqual(new Set([0x800]));
});

test('jar, JarInputStream and unzip accept it, and one of more than 65,535 entries', async (context) => {
  needs(context, 'jdk', 'unzip');
  const { project, path } = await sampleZip();
  const many = project.path('many.zip');
  const names = Array.from({ length: 65_600 }, (_, index) => `${index}.gz`);
  await writeZip(
    many,
    names.map((name) => ({ name, mode: 0o644, content: Buffer.from(name) })),
    { time },
  );
  for (const archive of [path, many]) expect(run('unzip', '-tq', archive)).toMatch(/^No errors/);
  expect(run('jar', 'tf', path)).toContain('lib/nested.jar');
  expect(run('jar', 'tf', many).trim().split(/\r?\n/)).toEqual(names);
  const [sample, large] = readWithJava(path, many);
  expect(sample?.entries).toMatchObject(sampleDigests);
  expect(Object.keys(large?.entries ?? {})).toEqual(names);
});

test('an exact time follows the zip64 field, in ticks of 100 ns since 1601', () => {
  const exact = { time: new Date(1), headers: 'central' } as const;
  const common = { name: Buffer.from('a'), mode: 0o644, folder: false, deflated: false, dosTime: 0, crc: 0, exact };
  const record = { ...common, size: 1, compressedSize: 1, offset: 2 ** 33 };
  const ticks = '10a73ed5deb19d01'.repeat(3);
  expect(centralHeader(record).toString('hex', 47)).toBe(`0100080000000000020000000a0020000000000001001800${ticks}`);
  expect(localHeader(record)).toHaveLength(31);
});

test('sizes and offsets from 4 GB on move to zip64 fields', () => {
  const [size, compressedSize, offset] = [2 ** 32 + 1, 77, 2 ** 33];
  const common = { name: Buffer.from('a'), mode: 0o644, folder: false, deflated: true, dosTime: 0, crc: 0 };
  const wide = (bytes: Buffer, at: number, count: number) =>
    Array.from({ length: count }, (_, index) => Number(bytes.readBigUInt64LE(at + 8 * index)));

  const local = localHeader({ ...common, size, compressedSize, offset });
  expect(local.toString('hex', 18, 35)).toBe('ffffffffffffffff010014006101001000');
  expect(wide(local, 35, 2)).toEqual([size, compressedSize]);
  expect(wide(centralHeader({ ...common, size, compressedSize, offset }), 51, 3)).toEqual([size, 77, offset]);
  const small = centralHeader({ ...common, size: 99, compressedSize, offset });
  expect([small.readUInt32LE(24), small.readUInt32LE(42), ...wide(small, 51, 1)]).toEqual([99, 0xffffffff, offset]);
  expect(wide(endRecords(3, offset, offset + 200), 24, 4)).toEqual([3, 3, 200, offset]);
  expect(endRecords(65_534, 10, 20)).toHaveLength(22);
});

test('dates are in UTC, within the years that zip can hold', () => {
  expect(toDosTime(new Date('2001-02-03T04:05:07Z')).toString(16)).toBe('2a4320a3');
  expect(toDosTime(new Date(0)).toString(16)).toBe('210001');
  expect(toDosTime(new Date('3000-01-01')).toString(16)).toBe('ff9fbf7d');
});

test('a failure or an interruption leaves the last archive, and nothing else', async () => {
  const { project, path, entries } = await sampleZip();
  const before = digestOf(path);
  const missing = { name: 'gone.txt', mode: 0o644, content: project.path('gone.txt') };
  await expect(writeZip(path, [...entries, missing], { time })).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(writeZip(path, entries, { time, signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
  expect(readdirSync(project.path('out'))).toEqual(['sample.zip']);
  expect(digestOf(path)).toBe(before);
});

describe('copying from the last archive', () => {
  test('compresses only the blocks that changed', async () => {
    const project = workspace();
    const [path, clean] = [project.path('a.zip'), project.path('clean.zip')];
    const entries = (tail: string) => [
      { name: 'edited', mode: 0o644, content: Buffer.concat([noise(2 * MB), Buffer.from(tail)]) },
      { name: 'same', mode: 0o644, content: prose(5000) },
    ];
    const { index } = await writeZip(path, entries('one'), { time });
    const { copied } = await writeZip(path, entries('another'), { time, last: { index, isIntact: true } });
    expect(copied).toEqual({ files: 0, blocks: 3 });
    await writeZip(clean, entries('another'), { time });
    expect(digestOf(path)).toBe(digestOf(clean));
  });

  test('does not read a file whose status is the same, wherever it moves in the archive', async () => {
    const { project, entries } = onDisk(SAMPLES);
    const [path, clean] = [project.path('a.zip'), project.path('clean.zip')];
    const statusOf = () => 'the same';
    const moved = [{ name: 'first', mode: 0o644, content: prose(777) }, ...[...entries].reverse()];
    const later = new Date('2020-02-02');
    await writeZip(clean, moved, { time: later });
    const { index } = await writeZip(path, entries, { time, statusOf });
    for (const { content } of entries) if (typeof content === 'string') writeFileSync(content, '');
    const { copied } = await writeZip(path, moved, { time: later, statusOf, last: { index, isIntact: true } });
    expect(copied).toEqual({ files: Object.values(SAMPLES).filter(({ length }) => length > 0).length, blocks: 0 });
    expect(digestOf(path)).toBe(digestOf(clean));
  });

  test('trusts neither a changed archive nor a foreign index', async () => {
    const { project, entries } = onDisk(SAMPLES);
    const [path, statusOf] = [project.path('a.zip'), () => 'the same'];
    const { index } = await writeZip(path, entries, { time, statusOf });
    const good = readFileSync(path);
    const cases: [Buffer, LastWrite][] = [
      [noise(good.length), { index, isIntact: false }],
      [Buffer.alloc(0), { index, isIntact: false }],
      [good, { index: { ...index, format: 'another zlib' }, isIntact: true }],
    ];
    for (const [bytes, last] of cases) {
      writeFileSync(path, bytes);
      expect((await writeZip(path, entries, { time, statusOf, last })).copied).toEqual({ files: 0, blocks: 0 });
      expect(digestOf(path)).toBe(digest(good));
    }
  });

  test('gives the bytes of a clean write after any edits', async () => {
    const project = workspace();
    const content = fc.tuple(fc.constantFrom(0, 1, 300, 20_000), fc.constantFrom('a', 'b'));
    const tree = fc.dictionary(fc.constantFrom('a.txt', 'b.txt', 'c.jar', 'd'), fc.tuple(fc.nat(2), content));
    const property = fc.asyncProperty(fc.array(tree, { minLength: 2, maxLength: 4 }), async (trees) => {
      let last: LastWrite | undefined;
      for (const files of trees) {
        const entries = Object.entries(files).map(([name, [file, made]]) => {
          project.write({ [`in/${file}`]: noise(...made) });
          return { name, mode: 0o644, content: project.path(`in/${file}`) };
        });
        const { index } = await writeZip(project.path('kept.zip'), entries, { time, last, statusOf: digestOf });
        last = { index, isIntact: true };
        await writeZip(project.path('clean.zip'), entries, { time });
        expect(digestOf(project.path('kept.zip'))).toBe(digestOf(project.path('clean.zip')));
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

test('a header that falls across two buffers is filled in whole', async () => {
  const project = workspace();
  const path = project.path('a.zip');
  const entries = [
    { name: 'a.jar', mode: 0o644, content: noise(MB - 35 - 16) },
    { name: 'b.jar', mode: 0o644, content: noise(100) },
  ];
  await writeZip(path, entries, { time });
  expect(readFileSync(path).readUInt32LE(MB - 16 + 14)).toBe(crc32(noise(100)));
});
