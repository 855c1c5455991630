import { cpSync, renameSync } from 'node:fs';
import AdmZip from 'adm-zip';
import { expect, test } from 'vitest';
import { outputProject, posix } from './outputs/project.js';

const JOIN = `return { join: puppet({ inputs: 'in', outputs: 'build/all', cacheable: true, async run() {
  note('listed');
  await until('../go');
  fs.writeFileSync('build/all', fs.readdirSync('in').map((name) => fs.readFileSync('in/' + name)).join());
  note('read');
  await until('../end');
} }) };`;

test.for(['after', 'during'])('a file that comes during a run, and goes %s it, is in no later result', async (when) => {
  const project = outputProject(JOIN, { 'in/a': 'a' });
  const run = project.launch(['join']);
  await project.waitFor('listed');
  project.write({ 'in/b': 'b', '../go': '' });
  await project.waitFor('read');
  if (when === 'during') project.remove('in/b');
  project.write({ '../end': '' });
  await run.done;
  if (when === 'after') project.remove('in/b');
  await project.run('join');
  expect(project.read('build/all')).toBe('a');
});

test('a task that always makes temporary files among its inputs still comes to be up to date', async () => {
  const project = outputProject(
    `return { busy: puppet({ inputs: 'in', run() { fs.writeFileSync('in/tmp', ''); fs.rmSync('in/tmp'); } }) };`,
    { 'in/a': '' },
  );
  for (const _ of [1, 2]) await project.run('busy');
  expect((await project.build(['busy'])).ran).toEqual([]);
});

const zipped = (project: ReturnType<typeof outputProject>) =>
  Object.fromEntries(
    new AdmZip(project.path('build/a.zip'))
      .getEntries()
      .filter(({ isDirectory }) => !isDirectory)
      .map((entry) => [entry.entryName, entry.getData().toString()]),
  );

test.for(['', "inputs: 'word',", "inputs: ['word', stage],"])(
  "an archive holds what a step with {%s} did to another task's output",
  async (inputs) => {
    const project = outputProject(
      `const stage = tasks.war({ content: 'conf', exploded: true, to: 'build/stage' });
      const stamp = puppet({ ${inputs} dependsOn: stage, run() {
        const word = fs.readFileSync('word', 'utf8');
        fs.appendFileSync('build/stage/a', word);
        fs.writeFileSync('build/stage/' + word, '');
      } });
      return { pack: tasks.zip({ from: { from: stage, exclude: 'META-INF/' }, dependsOn: stamp, to: 'build/a.zip' }) };`,
      { 'conf/a': 'v=' },
    );
    for (const word of ['one', 'one', 'two']) {
      project.write({ word });
      expect(await project.run('pack')).not.toContain('warning');
      expect(zipped(project)).toEqual({ a: `v=${word}`, [word]: '' });
    }
  },
);

posix("the files behind a link in a task's output count for the tasks that read it", async () => {
  const project = outputProject(
    `const link = puppet({ inputs: [], outputs: 'build/site/', run: () => fs.symlinkSync('../../web', 'build/site/web') });
    return { pack: tasks.zip({ from: link, to: 'build/a.zip' }) };`,
    { 'web/a': 'one' },
  );
  await project.run('pack');
  project.write({ 'web/a': 'two' });
  await project.run('pack');
  expect(zipped(project)).toEqual({ 'web/a': 'two' });
});

test.for(['', "c.addInput('found');"])('a failure withdraws the cached success, for a task with {%s}', async (find) => {
  const project = outputProject(
    `return { check: puppet({ inputs: [], cacheable: true, run(c) {
      ${find}
      if (fs.existsSync('../down')) throw new Error('down');
    } }) };`,
  );
  await project.run('check');
  project.write({ '../down': '' });
  expect((await project.build(['check', '--force'])).code).toBe(1);
  project.remove('.trellis');
  expect((await project.build(['check'])).code).toBe(1);
  project.remove('../down');
  await project.run('check');
  project.remove('.trellis');
  expect(await project.run('check')).toContain('restored from');
});

test("an option that holds the project's folder gives each checkout its own", async () => {
  const project = outputProject(
    `const home = process.cwd();
    return { write: puppet({ inputs: [], outputs: 'build/home', version: '1', cacheable: true, options: { home },
      run: (c) => fs.writeFileSync(c.outputs[0], home) }) };`,
  );
  await project.run('write');
  cpSync(project.dir, project.path('../second'), { recursive: true });
  await project.run('-C', '../second', 'write');
  expect(project.read('../second/build/home')).toBe(project.path('../second'));
});

test('a task that writes the same bytes over its input is up to date afterwards', async () => {
  const project = outputProject(
    `return { format: puppet({ inputs: 'a', outputs: 'a', run: () => fs.writeFileSync('a', 'tidy') }) };`,
    { a: 'tidy' },
  );
  await project.run('format');
  expect((await project.build(['format'])).ran).toEqual([]);
});

test('an input folder that is swapped and put back during a run is in no later result', async () => {
  const project = outputProject(JOIN, { 'in/a': 'a', 'other/a': 'other' });
  const swap = () => {
    for (const [from, to] of [
      ['in', 'x'],
      ['other', 'in'],
      ['x', 'other'],
    ])
      renameSync(project.path(from), project.path(to));
  };
  const run = project.launch(['join']);
  await project.waitFor('listed');
  swap();
  project.write({ '../go': '' });
  await project.waitFor('read');
  swap();
  project.write({ '../end': '' });
  expect((await run.done).stderr).toContain('an input folder was changed and put back while it ran');
  await project.run('join');
  expect(project.read('build/all')).toBe('a');
});
