import { chmodSync, mkdirSync, readdirSync, renameSync, symlinkSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildWith, started, startWatching } from '../../harness/watching.js';
import { type Files, type RunOptions, type Workspace, workspace } from '../../harness/workspace.js';
import { tarballOf } from './packages.js';

const projectWith = (task: string, files: Files = {}) =>
  workspace({ ...buildWith(`return { default: ${task} };`), ...files });

async function ran(project: Workspace, env?: RunOptions['env']) {
  const { code, stderr } = await project.trellis([], { env: { npm_config_update_notifier: 'false', ...env } });
  expect(code, stderr).toBe(0);
  return started(stderr).includes('default');
}

const manifest = (name: string, fields: object) => ({ [`node_modules/${name}/package.json`]: JSON.stringify(fields) });

test
  .skipIf(process.platform === 'win32')
  .each([
    `t.exec({ command: 'tool', inputs: [], envInputs: ['API_URL'] })`,
    `t.npmRun({ bin: 'tool', inputs: [], envInputs: ['API_URL'] })`,
    `t.npmRun({ script: 'go', inputs: [], envInputs: ['API_URL'] })`,
  ])('%s counts the named variables and the packages of its program', async (task) => {
  const project = projectWith(task, {
    'package.json': JSON.stringify({ scripts: { go: 'tool' }, devDependencies: { tool: '1' } }),
    'node_modules/tool/cli': '#!/bin/sh\n',
    ...manifest('tool', { dependencies: { middle: '1' } }),
    ...manifest('middle', { dependencies: { leaf: '1', tool: '1' } }),
    ...manifest('leaf', { version: '1' }),
  });
  chmodSync(project.path('node_modules/tool/cli'), 0o755);
  mkdirSync(project.path('node_modules/.bin'));
  symlinkSync('../tool/cli', project.path('node_modules/.bin/tool'));
  await ran(project);
  expect(await ran(project, { OTHER: 'x' })).toBe(false);
  project.write(manifest('leaf', { version: '2' }));
  expect(await ran(project)).toBe(true);
  project.write(manifest('middle/node_modules/leaf', { version: '3' }));
  expect(await ran(project)).toBe(true);
  expect(await ran(project, { API_URL: 'x' })).toBe(true);
});

test("npmRun counts its manager's settings, .env, and Node's and Vite's variables", async () => {
  const project = projectWith(`t.npmRun({ script: 'go', inputs: [] })`, {
    'package.json': JSON.stringify({ scripts: { go: 'node -v' } }),
    'first.cjs': '',
  });
  const env = { NODE_OPTIONS: '--require ./first.cjs' };
  await ran(project);
  expect(await ran(project, env)).toBe(true);
  for (const name of ['.npmrc', '.env.production', 'first.cjs']) {
    project.write({ [name]: '\n' });
    expect(await ran(project, env), name).toBe(true);
  }
  expect(await ran(project, env)).toBe(false);
  expect(await ran(project, { ...env, VITE_TITLE: 'x' })).toBe(true);
});

test.each([
  [`t.exec({ command: 'node', envInputs: 'API_URL' })`, 'envInputs'],
  [`t.npmRun({ script: 'go', envInputs: ['API_*'] })`, 'the whole name of an environment variable'],
  [`t.junit({ sources: 'test', outputs: 3 })`, 'outputs'],
  [`t.javac({ sources: 'src', inputs: 3 })`, 'expected files'],
])('%s is refused', async (task, message) => {
  const { code, stderr } = await projectWith(task).trellis([]);
  expect(code).not.toBe(0);
  expect(stderr).toContain(message);
});

test.each(['in place', 'by rename'])('a watched bundle sees an edit %s that keeps size and mtime', async (how) => {
  const project = projectWith(`t.bundle({ entry: 'main.js' })`, { 'main.js': 'import "./word.js"' });
  const writeOld = (name: string, word: string) => {
    project.write({ [name]: `console.log("${word}")` });
    utimesSync(project.path(name), 1e9, 1e9);
  };
  writeOld('word.js', 'one');
  const watcher = await startWatching(project);
  for (const word of ['two', 'six']) {
    await watcher.after(() => {
      writeOld(how === 'in place' ? 'word.js' : 'next.js', word);
      if (how !== 'in place') renameSync(project.path('next.js'), project.path('word.js'));
    });
    expect(project.read('build/default/main.js')).toContain(word);
  }
});

test("a bundle's source map follows the maps of its sources, and their sources", async () => {
  const map = (source: string) => JSON.stringify({ version: 3, sources: [source], names: [], mappings: 'AAAA' });
  const project = projectWith(`t.bundle({ entry: 'main.js', sourcemap: true })`, {
    'main.js': 'console.log(1)\n//# sourceMappingURL=main.js.map',
    'main.js.map': map('one.txt'),
    'two.txt': 'earlier',
  });
  await ran(project);
  project.write({ 'main.js.map': map('two.txt') });
  await ran(project);
  expect(project.read('build/default/main.js.map')).toContain('earlier');
  project.write({ 'two.txt': 'later' });
  await ran(project);
  expect(project.read('build/default/main.js.map')).toContain('later');
});

test('an edit to an unpacked package does not reach a bundle', async () => {
  const project = projectWith(`t.bundle({ entry: 'main.js', classpath: 'word.tgz' })`, {
    'main.js': 'import "word"',
    'word.tgz': tarballOf({ name: 'word' }, { 'index.js': 'console.log("packed")' }),
  });
  await ran(project);
  const [store] = readdirSync(project.path('.trellis/packages-v1'));
  project.write({
    [`.trellis/packages-v1/${store}/node_modules/word/index.js`]: 'console.log("edited")',
    'main.js': 'import "word"; console.log(2)',
  });
  await ran(project);
  expect(project.read('build/default/main.js')).toContain('packed');
});
