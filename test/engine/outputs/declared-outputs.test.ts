import { mkdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mirror, outputProject, posix } from './project.js';

const exploded = (to: string) => `return { out: tasks.war({ content: 'src', exploded: true, to: '${to}' }) };`;

posix.for(['build/site', 'site'])('an output %s that is a link is removed as a link', async (path) => {
  const project = outputProject(
    `return { link: puppet({ outputs: '${path}', run: (c) => fs.symlinkSync(c.projectDir + '/web', '${path}') }) };`,
    { 'web/a': 'mine' },
  );
  for (const _ of [1, 2, 3]) expect(await project.run('link')).not.toContain('warning');
  expect(project.read('web/a')).toBe('mine');
});

posix("a link that the user made is followed, and the files behind it are not taken for build/'s", async () => {
  const project = outputProject(`return { out: ${mirror('build/out')} };`, {
    'src/a': 'new',
    'src/b': '',
    'www/a': 'old',
  });
  mkdirSync(project.path('build'));
  symlinkSync('../www', project.path('build/out'));
  expect(await project.run('out')).toContain('replaced www/a');
  project.remove('src/b');
  await project.run('out');
  expect(project.names('www')).toEqual(['a']);
  expect(project.trash()).toContain('old');
});

test("a file saved in a program's output during its run is named, and kept", async () => {
  const project = outputProject(
    `return { gen: puppet({ outputs: 'gen/', async run() { note('halfway'); await until('../go'); fs.writeFileSync('gen/a', ''); } }) };`,
  );
  const run = project.launch(['gen']);
  await project.waitFor('halfway');
  project.write({ 'gen/notes': 'mine', '../go': '' });
  await run.done;
  expect(await project.run('gen')).toContain('no longer written: gen/notes (moved to .trellis/trash/');
  expect(project.trash()).toEqual(['mine']);
});

test('an edited output stays when its source goes, and is kept when it is written again', async () => {
  const project = outputProject(`return { out: ${mirror('gen')} };`, { 'src/a': '', 'src/b': '' });
  await project.run('out');
  project.write({ 'gen/a': 'edit of a', 'gen/b': 'edit of b' });
  project.remove('src/a');
  const messages = await project.run('out');
  expect(messages).toMatch(/have been edited.*\n {2}kept {2}gen\/a\n/);
  expect(messages).toContain('replaced gen/b');
  expect([project.read('gen/a'), project.trash()]).toEqual(['edit of a', ['edit of b']]);
});

test('Trellis removes nothing that a task edits in place, and names an input that the task removes', async () => {
  const project = outputProject(
    `return { rename: puppet({ inputs: 'src', outputs: 'src', run() {
      if (fs.existsSync('src/a')) fs.renameSync('src/a', 'src/b');
    } }) };`,
    { 'src/a': 'mine' },
  );
  expect(await project.run('rename')).toContain('removed src/a');
  for (const _ of [1, 2]) expect(await project.run('rename')).not.toContain('warning');
  expect(project.read('src/b')).toBe('mine');
});

test('without records, a built-in task clears its output in build/', async () => {
  const project = outputProject(exploded('build/app'), { 'src/a': 'stale', 'src/b': '' });
  await project.run('out');
  for (const name of ['.trellis', 'src/a']) project.remove(name);
  expect(await project.run('out')).toContain('removed build/app/a from its output');
  expect([project.names('build/app'), project.trash()]).toEqual([['META-INF', 'b'], ['stale']]);
});

test.for([exploded('target'), `return { out: ${mirror('target')} };`])(
  'without records, what may be left over outside build/ stays, and is named',
  async (targets) => {
    const project = outputProject(targets, { 'src/a': '', 'src/b': '' });
    await project.run('out');
    for (const name of ['.trellis', 'src/a']) project.remove(name);
    expect(await project.run('out')).toMatch(/holds files that it did not write.*\n {2}kept {2}target\/a\n/);
    expect(project.exists('target/a')).toBe(true);
  },
);

test("a result from the output cache keeps a copy of the user's file that it replaces", async () => {
  const project = outputProject(`return { out: ${mirror('gen', 'cacheable: true,')} };`, { 'src/a': 'made' });
  await project.run('out');
  project.write({ 'gen/a': 'my edit' });
  expect(await project.run('out')).toMatch(/replaced gen\/a[\s\S]*restored from/);
  expect(project.trash()).toEqual(['my edit']);
});

test('an archive does not replace a file that it packs', async () => {
  const project = outputProject(`return { out: tasks.zip({ from: 'a.zip', to: 'a.zip' }) };`, { 'a.zip': 'mine' });
  expect((await project.trellis(['out'])).stderr).toContain('would write over a.zip, which it reads');
  expect(project.read('a.zip')).toBe('mine');
});

posix('an edited output is back in its place after a run that was killed', async () => {
  const project = outputProject(
    `return { out: puppet({ outputs: 'gen/', async run() {
      if (fs.existsSync('first')) return fs.writeFileSync('gen/a', '');
      note('halfway');
      await until('../go');
    } }) };`,
    { first: '' },
  );
  await project.run('out');
  project.remove('first');
  project.write({ 'gen/a': 'my edit' });
  const run = project.launch(['out']);
  await project.waitFor('halfway');
  run.child.kill('SIGKILL');
  await run.done;
  project.write({ '../go': '' });
  await project.run('out');
  expect(project.read('gen/a')).toBe('my edit');
});

posix.for(["zip({ from: 'docs', to: 'linked/a.zip' })", "copy({ from: 'linked', to: 'docs/sub' })"])(
  '%s does not read its own output through a link',
  async (call) => {
    const project = outputProject(`return { out: tasks.${call} };`, { 'docs/a': '' });
    symlinkSync('docs', project.path('linked'));
    await project.run('out');
    expect(await project.run('out')).toContain('1 up to date');
  },
);

const OVERWRITING = `return { out: puppet({ outputs: 'gen', async run() {
  if (fs.existsSync('../go')) return;
  fs.writeFileSync('gen/conf/a', 'made');
  note('halfway');
  await until('../end');
} }) };`;

posix('a file that a program writes over through a link in its output is kept', async () => {
  const project = outputProject(OVERWRITING, { 'shared/a': 'mine', 'gen/.keep': '', '../end': '' });
  symlinkSync('../shared', project.path('gen/conf'));
  expect(await project.run('out')).toContain('replaced shared/a');
  expect(project.trash()).toEqual(['mine']);
});

posix('a file that a killed run wrote over is named by the next', async () => {
  const project = outputProject(OVERWRITING, { 'gen/conf/a': 'mine', 'gen/conf/b': 'untouched' });
  const run = project.launch(['out']);
  await project.waitFor('halfway');
  run.child.kill('SIGKILL');
  await run.done;
  project.write({ '../go': '' });
  expect(await project.run('out')).toContain('a build that was killed may have replaced or removed gen/conf/a\n');
  expect(project.trash()).toEqual(['mine']);
});

test('a file that comes to an output outside build/ is named once', async () => {
  const project = outputProject(exploded('target'), { 'src/a': '' });
  await project.run('out');
  project.write({ 'target/stray': '' });
  expect(await project.run('out')).toContain('kept  target/stray');
  expect(await project.run('out', '--force')).not.toContain('warning');
});

test('an edit in place that fails keeps a copy of the source', async () => {
  const project = outputProject(
    `return { format: puppet({ inputs: 'src', outputs: 'src', run() {
      fs.writeFileSync('next', fs.existsSync('crash') ? '' : 'tidy');
      fs.renameSync('next', 'src/a');
      if (fs.existsSync('crash')) throw new Error('crashed');
    } }) };`,
    { 'src/a': 'untidy' },
  );
  expect(await project.run('format')).not.toContain('warning');
  project.write({ crash: '' });
  expect((await project.trellis(['format'])).stderr).toContain('replaced src/a');
  expect(project.trash()).toEqual(['tidy']);
});

posix('an output that is a link to the inputs declares no edit in place', async () => {
  const project = outputProject(
    `return { out: puppet({ inputs: 'src', outputs: 'dist', run: () => fs.writeFileSync('dist/a', '') }) };`,
    { 'src/a': 'mine' },
  );
  symlinkSync('src', project.path('dist'));
  expect(await project.run('out')).toContain('replaced src/a');
  expect(project.trash()).toEqual(['mine']);
});

test('a bundle does not replace its entry, even one that an earlier task wrote', async () => {
  const project = outputProject(`return { out: tasks.copy({ from: 'src', to: 'vendor' }) };`, {
    'src/x.js': '// mine',
  });
  await project.run('out');
  project.retarget(`return { out: tasks.bundle({ entry: 'vendor/x.js', to: 'vendor' }) };`);
  expect((await project.trellis(['out'])).stderr).toContain('would write over vendor/x.js, which it reads');
});

test.for(['build/out', 'out'])(
  'a task that stops claiming files in %s, and declares it, keeps them',
  async (folder) => {
    const writing = (more: string, claim: string) =>
      `return { out: puppet({ ${more} run(c) { ${claim} fs.cpSync('a', '${folder}/a'); } }) };`;
    const project = outputProject(writing('', `c.addOutput('${folder}/a');`), { a: 'a' });
    await project.run('out');
    project.retarget(writing(`outputs: '${folder}',`, ''));
    expect(await project.run('out')).not.toContain('warning');
    expect(project.read(`${folder}/a`)).toBe('a');
  },
);
