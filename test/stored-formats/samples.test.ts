import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { checksum, repositoryServer } from '../harness/repository-server.js';
import { CHECKOUT, type Workspace, workspace } from '../harness/workspace.js';

// v1/ is what Trellis 0.1.0 wrote. Users have such files, so never write it anew: a new format gets a folder beside it.
const SAMPLE = join(CHECKOUT, 'test', 'stored-formats', 'v1');
const RUNTIME = ['web-1.4.jar', 'json-1.0.jar', 'db-core.jar', 'log-2.0.jar'];

const sample = (...names: string[]) =>
  workspace(Object.fromEntries(['build.config.ts', ...names].map((name) => [name, readFileSync(join(SAMPLE, name))])));

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name));

const entryIn = (cache: string) => filesIn(join(cache, 'outputs-v1')).find((path) => basename(path) !== 'sizes');

async function runtimeOf(project: Workspace, flag: string, env = {}) {
  const { stdout } = await project.trellis(['resolve', '--json', flag], { env });
  const { problems, warnings, configurations } = JSON.parse(stdout);
  expect([...problems, ...warnings]).toEqual([]);
  expect(configurations.runtime.evicted).toMatchObject([{ id: 'org.example#log;1.0' }]);
  return configurations.runtime.modules.flatMap(({ artifacts }) => artifacts.map(({ path }) => basename(path)));
}

test('a lock file of version 1 gives its class path from a server that has only jars', async () => {
  const stored = filesIn(join(SAMPLE, 'cache', 'downloads-v1', 'files'));
  const places = [
    'maven/org/example/web/1.4/web-1.4.jar',
    'maven/org/example/json/1.0/json-1.0.jar',
    'maven/org/example/log/1.0/log-1.0.jar',
    'maven/org/example/log/2.0/log-2.0.jar',
    'ivy/acme/db/3/db-core.jar',
  ];
  const contentOf = (place: string) => readFileSync(stored.find((path) => basename(path) === basename(place)));
  const server = await repositoryServer(Object.fromEntries(places.map((place) => [place, contentOf(place)])));
  expect(await runtimeOf(sample('trellis.lock'), '--locked', { SERVER: server.url })).toEqual(RUNTIME);
});

test('locking again finds nothing to change in a lock file of version 1', async () => {
  const project = sample('trellis.lock');
  cpSync(join(SAMPLE, 'cache'), project.cache, { recursive: true });
  const { code, stderr } = await project.trellis(['lock', '--locked', '--offline']);
  expect(code, stderr).toBe(0);
});

test('a download cache of version 1 is sound, and serves a resolution offline', async () => {
  const project = sample();
  cpSync(join(SAMPLE, 'cache'), project.cache, { recursive: true });

  expect(await runtimeOf(project, '--offline')).toEqual(RUNTIME);
  const verified = JSON.parse((await project.trellis(['cache', 'verify', '--json'])).stdout);
  expect(verified).toMatchObject({ checked: 11, damaged: [], outputs: { checked: 1, damaged: [] } });
});

/** Runs the task, and puts the sample in its entry's place. A release may change keys, which costs only a miss. */
async function withSampleEntry(version: number) {
  const project = sample();
  await project.trellis(['note', '--offline']);
  project.remove('build');
  const [old, present] = [entryIn(join(SAMPLE, 'cache')), entryIn(project.cache)];
  const [line, rest] = readFileSync(old, 'utf8').replace(basename(old), basename(present)).split('\n');
  const [name, , size] = line.split(' ');
  writeFileSync(present, `${name} ${version} ${size} ${checksum(rest.slice(0, Number(size)), 'sha256')}\n${rest}`);
  const { code, stderr } = await project.trellis(['note', '--offline']);
  expect(code, stderr).toBe(0);
  return project.read('build/note/note.txt');
}

test('an output cache entry of version 1 is restored', async () => {
  expect(await withSampleEntry(1)).toBe('stored by version 1');
});

test('an output cache entry of a later version is passed over', async () => {
  expect(await withSampleEntry(2)).toBe('new');
});

test("after an upgrade, the files in a project's records of version 1 still go with their sources", async () => {
  const outputs = ['shared', 'whole', 'exploded'].flatMap((folder) =>
    ['a', 'b'].map((name) => [`${folder}/${name}`, `${name}\n`]),
  );
  const project = workspace({ ...Object.fromEntries(outputs), 'src/b': 'b\n' });
  cpSync(join(SAMPLE, 'records', 'build.config.ts'), project.path('build.config.ts'));
  cpSync(join(SAMPLE, 'records', 'state'), project.path('.trellis/v1/build.config.ts'), { recursive: true });
  const { code, stderr } = await project.trellis(['shared', 'whole', 'exploded']);
  expect([code, stderr.includes('warning')], stderr).toEqual([0, false]);
  expect(['shared', 'whole', 'exploded'].map((folder) => readdirSync(project.path(folder)).sort())).toEqual([
    ['b'],
    ['b'],
    ['META-INF', 'b'],
  ]);
});
