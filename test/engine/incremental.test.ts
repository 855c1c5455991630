import { chmodSync, cpSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { entriesAt } from '../../src/engine/output-files.js';
import { buildFile, puppetProject } from '../harness/puppets.js';
import { workspace } from '../harness/workspace.js';

const COUNT_AND_REPORT = `
  const count = puppet({ inputs: 'src', outputs: 'build/count.txt', async run(c) {
    const files = await c.files('src');
    fs.writeFileSync(c.outputs[0], String(files.length));
    return { path: c.outputs[0] };
  } });
  const report = puppet({ inputs: count, outputs: 'build/report.txt', run: (c) => fs.copyFileSync(c.value(count).path, c.outputs[0]) });
  return { count, report };`;

async function builtOnce(targets = COUNT_AND_REPORT) {
  const project = puppetProject(targets, { 'src/a.txt': 'a', 'src/deep/b.txt': 'b' });
  expect((await project.build(['report'])).code).toBe(0);
  return {
    ...project,
    again: (env?: Record<string, string>, ...more: string[]) => project.build(['report', '--explain', ...more], env),
  };
}

test('nothing runs when nothing changed, or when a file was only touched', async () => {
  const project = await builtOnce();
  utimesSync(project.path('src/a.txt'), new Date(), new Date());
  const { ran, stderr } = await project.again();
  expect(ran).toEqual([]);
  expect(stderr).toMatch(/^count: up to date\nreport: up to date\ndone in .*: 2 up to date\n$/);
});

test('an unchanged result stops the rebuild, and a changed one carries on', async () => {
  const project = await builtOnce();
  project.write({ 'src/a.txt': 'A' });
  const edited = await project.again();
  expect(edited.ran).toEqual(['count']);
  expect(edited.stderr).toContain('because input src/a.txt changed');

  project.remove('src/deep');
  const removed = await project.again();
  expect(removed.stderr).toContain('because input src/deep/b.txt was removed');
  expect(removed.stderr).toContain("because the result of 'count' changed");
  expect(project.read('build/report.txt')).toBe('1');
});

test('an edit that keeps the size and the date is seen', async () => {
  const project = await builtOnce();
  const { atime, mtime } = statSync(project.path('src/a.txt'));
  project.write({ 'src/a.txt': 'z' });
  utimesSync(project.path('src/a.txt'), atime, mtime);
  expect((await project.again()).ran).toEqual(['count']);
});

test.skipIf(process.platform === 'win32')('making an input executable is a change', async () => {
  const project = await builtOnce();
  chmodSync(project.path('src/a.txt'), 0o755);
  expect((await project.again()).ran).toEqual(['count']);
});

test('an edited or deleted output is made again', async () => {
  const project = await builtOnce();
  project.write({ 'build/count.txt': 'tampered' });
  project.remove('build/report.txt');
  const { stderr } = await project.again();
  expect(stderr).toContain('because output build/count.txt changed');
  expect(stderr).toContain('because output build/report.txt was removed');
  expect(project.read('build/report.txt')).toBe('2');
});

test('--force runs everything', async () => {
  expect((await (await builtOnce()).again({}, '--force')).ran).toEqual(['count', 'report']);
});

test("the build file's code and properties count, and its comments do not", async () => {
  const project = await builtOnce();
  project.write({ 'build.config.ts': `// A remark.\n${buildFile(COUNT_AND_REPORT)}` });
  expect((await project.again()).ran).toEqual([]);
  project.write({ 'build.config.ts': buildFile(COUNT_AND_REPORT.replace('files.length', 'files.length + 0')) });
  expect((await project.again()).ran).toEqual(['count', 'report']);
  expect((await project.again({}, '-Dcolour=red')).ran).toEqual(['count', 'report']);
});

test('options, variables and tools are named when they change, and their values are never stored', async () => {
  const project = await builtOnce(`return { report: puppet({
    inputs: [], version: '1', options: { key: process.env.KEY }, envInputs: ['FLAVOUR'], tools: () => ({ cc: process.env.CC_VERSION ?? '1' }) }) };`);
  const { stderr } = await project.again({ KEY: 'hunter2', FLAVOUR: 'hunter2', CC_VERSION: '2' });
  expect(stderr).toContain(
    'because option key was added\n  because environment variable FLAVOUR was added\n  because tool cc changed',
  );
  const state = entriesAt(project.path('.trellis')).map((file) => readFileSync(file, 'utf8'));
  expect(state.join()).not.toContain('hunter2');
});

test('a task with undeclared inputs always runs', async () => {
  const project = await builtOnce('return { report: puppet() };');
  expect((await project.again()).stderr).toContain('because it declares no inputs');
});

test('inputs found during a run count: a content, a listing and an absence', async () => {
  const project = await builtOnce(
    `return { report: puppet({ inputs: [], run: (c) => ['src/a.txt', 'src/deep', 'later'].forEach(c.addInput) }) };`,
  );
  expect((await project.again()).ran).toEqual([]);
  for (const [file, named] of [
    ['src/a.txt', 'src/a.txt'],
    ['src/deep/c.txt', 'src/deep'],
    ['later', 'later'],
  ]) {
    project.write({ [file]: 'new' });
    expect((await project.again()).stderr).toContain(`because input ${named} changed`);
  }
});

test('a result that has expired is made again', async () => {
  const project = await builtOnce('return { report: puppet({ inputs: [], run: (c) => c.expireAt(Date.now()) }) };');
  expect((await project.again()).stderr).toContain('because its result has expired');
});

test('an input that was edited during the run, and then edited back, is built again', async () => {
  const project = await builtOnce(
    `return { report: puppet({ inputs: 'src/a.txt', run: () => fs.writeFileSync('src/a.txt', 'edited') }) };`,
  );
  project.write({ 'src/a.txt': 'a' });
  expect((await project.again()).ran).toEqual(['report']);
});

test('a project that has moved is still up to date, and its values point at the new place', async () => {
  const project = await builtOnce();
  cpSync(project.dir, project.path('../moved'), { recursive: true });
  project.remove('build');
  project.remove('../moved/build/report.txt');
  const { stderr } = await project.trellis(['report', '--explain'], { cwd: '../moved' });
  expect(stderr).toContain('count: up to date');
  expect(project.read('../moved/build/report.txt')).toBe('2');
});

test('a copy of a project makes its own outputs, even those that lie outside it', async () => {
  const project = workspace({
    'app/build.config.ts': `import { writeFileSync } from 'node:fs';
      import { defineBuild } from 'trellis-build';
      export default defineBuild({ targets: ({ task }) => ({ default: task({ inputs: [], outputs: '../out.txt',
        run: ({ outputs: [file] }) => writeFileSync(file, 'made') }) }) });`,
  });
  await project.trellis([], { cwd: 'app' });
  cpSync(project.path('app'), project.path('copy/app'), { recursive: true });
  await project.trellis([], { cwd: 'copy/app' });
  expect(project.read('copy/out.txt')).toBe('made');
});

test('a damaged record only costs a rerun', async () => {
  const project = await builtOnce();
  for (const file of entriesAt(project.path('.trellis')).filter((name) => /\.json$|[\\/]tasks[\\/]/.test(name))) {
    project.write({ [file.slice(project.dir.length)]: '{"cut' });
  }
  expect(await project.again()).toMatchObject({ code: 0, ran: ['count', 'report'] });
});

test.each([
  ['a value that is not JSON', 'inputs: [], run: () => ({ seen: new Map() })', "the value holds a Map at 'seen'"],
  [
    'an undeclared result',
    'dependsOn: other, run: (c) => c.value(other)',
    "uses the result of 'other', which is not among",
  ],
  ['a missing input', "inputs: 'scr'", /scr does not exist\n.*\n {2}fix {2}did you mean 'src'\?/],
  ['an output that was not written', "outputs: 'build/x'", 'did not write its output build/x'],
  ['an output that is the project', "outputs: '.'", 'holds the whole project'],
  ['a misspelt key', "input: 'src'", /task has no option 'input'\n.*\n {2}fix {2}did you mean 'inputs'\?/],
])('%s is an error', async (_, definition, message) => {
  const project = puppetProject(`const other = puppet(); return { other, bad: puppet({ ${definition} }) };`, {
    'src/a': '',
  });
  const { code, stderr } = await project.build(['bad']);
  expect(code).toBe(1);
  expect(stderr).toMatch(message);
});

test("a task of one's own runs again when its upstream's files move outside the project", async () => {
  const project = puppetProject(
    `const jars = puppet({ inputs: [], envInputs: ['CACHE'], files: (paths) => paths, run: () => [fs.realpathSync(process.env.CACHE)] });
     return { script: puppet({ inputs: jars }), vouched: puppet({ inputs: jars, version: '1' }) };`,
    { '../one/a.jar': 'same', '../two/a.jar': 'same' },
  );
  await project.build(['script', 'vouched'], { CACHE: '../one/a.jar' });
  const { ran, stderr } = await project.build(['script', 'vouched', '--explain'], { CACHE: '../two/a.jar' });
  expect(ran).toEqual(['task', 'script']);
  expect(stderr).toContain('because the files of a task among its inputs have moved');
});

test('a dry run does not call a task up to date when clean comes first', async () => {
  const project = puppetProject(`return { clean: tasks.clean(), a: puppet({ inputs: [], outputs: 'build/a/' }) };`);
  await project.build(['a']);
  expect((await project.build(['clean', 'a', '-n'])).stdout).toBe('clean: would run\na: may run, after clean\n');
});
