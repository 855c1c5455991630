import { cpSync, mkdirSync, renameSync, statSync, symlinkSync, unlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mirror, outputProject, posix } from './project.js';

const copyTo = (to: string) => `return { copy: tasks.copy({ from: 'src', to: '${to}' }) };`;
const claimIn = (to: string) => `return { copy: puppet({ inputs: 'src', async run(c) {
  for (const file of await c.files('src')) {
    c.addOutput('${to}/' + file.name);
    fs.cpSync(file.path, '${to}/' + file.name);
  }
} }) };`;
const WRITERS = [
  ['copy', copyTo],
  ['addOutput', claimIn],
] as const;

test.for(WRITERS)('%s leaves the old folder alone when it is pointed at another', async ([, writer]) => {
  const project = outputProject(writer('../live'), { 'src/a': 'a' });
  await project.run('copy');
  project.retarget(writer('../staging'));
  await project.run('copy');
  expect([project.read('../live/a'), project.read('../staging/a')]).toEqual(['a', 'a']);
});

test.for(WRITERS)('%s keeps a copy of a file that it replaces, and never removes that file', async ([, writer]) => {
  const project = outputProject(writer('conf'), { 'src/a': 'default', 'src/b': '', 'conf/a': 'mine' });
  expect(await project.run('copy')).toMatch(/replaced conf\/a, .*\n {2}kept as {2}\.trellis\/trash\//);
  project.write({ 'src/a': 'newer' });
  expect(await project.run('copy')).not.toContain('warning');
  project.remove('src/a');
  expect(await project.run('copy')).toMatch(/were there before it wrote them\n {2}kept {2}conf\/a\n/);
  expect([project.read('conf/a'), project.trash()]).toEqual(['newer', ['mine']]);
});

test.for(WRITERS)('%s keeps a copy of an edit that it writes over', async ([, writer]) => {
  const project = outputProject(writer('out'), { 'src/a': 'one' });
  await project.run('copy');
  project.write({ 'out/a': 'my edit' });
  expect(await project.run('copy')).toContain('replaced out/a');
  expect([project.read('out/a'), project.trash()]).toEqual(['one', ['my edit']]);
});

test.for(WRITERS)("%s in a copied project removes nothing of the original's", async ([, writer]) => {
  const project = outputProject(writer('../live'), { 'src/a': '', 'src/b': '' });
  await project.run('copy');
  cpSync(project.dir, project.path('../second'), { recursive: true });
  project.remove('../second/src/a');
  await project.run('-C', '../second', 'copy');
  expect(project.names('../live')).toEqual(['a', 'b']);
});

test('a moved project writes to the folder that is now beside it', async () => {
  const project = outputProject(copyTo('../live'), { 'src/a': 'a' });
  await project.run('copy');
  cpSync(project.dir, project.path('../deep/moved'), { recursive: true });
  await project.run('-C', '../deep/moved', 'copy');
  expect(project.read('../deep/live/a')).toBe('a');
});

test("a new unnamed copy into the same folder leaves the older one's files", async () => {
  const site = "site: [tasks.copy({ from: 'pages', to: 'public' })]";
  const project = outputProject(`return { ${site} };`, { 'pages/a': '', 'pages/b': '', 'notes/c': '' });
  await project.run('site');
  project.retarget(`return { manual: [tasks.copy({ from: 'notes', to: 'public' })], ${site} };`);
  await project.run('manual');
  expect(project.names('public')).toEqual(['a', 'b', 'c']);
  project.remove('pages/a');
  await project.run('site');
  expect(project.names('public')).toEqual(['b', 'c']);
});

test('a copy that is renamed, and renamed back, still knows its files', async () => {
  const named = (name: string) => `return { ${name}: tasks.copy({ from: 'src', to: 'out' }) };`;
  const project = outputProject(named('first'), { 'src/a': '' });
  await project.run('first');
  project.retarget(named('second'));
  project.write({ 'src/b': '' });
  await project.run('second');
  project.retarget(named('first'));
  project.remove('src/b');
  await project.run('first');
  expect(project.names('out')).toEqual(['a']);
});

posix('nothing is removed behind a link that now leads elsewhere', async () => {
  const project = outputProject(copyTo('out'), { 'src/sub/a': 'same', 'src/b': 'same' });
  mkdirSync(project.path('../one'));
  symlinkSync('../one', project.path('out'));
  await project.run('copy');
  project.write({ '../two/b': 'same', '../three/a': 'same' });
  unlinkSync(project.path('out'));
  symlinkSync('../two', project.path('out'));
  project.remove('src/b');
  await project.run('copy');
  expect([project.names('../one'), project.names('../two')]).toEqual([
    ['b', 'sub'],
    ['b', 'sub'],
  ]);

  renameSync(project.path('../two/sub'), project.path('../two/old'));
  symlinkSync('../three', project.path('../two/sub'));
  project.remove('src/sub');
  await project.run('copy');
  expect(project.read('../three/a')).toBe('same');
});

posix('a copy does not write over its source through a link', async () => {
  const project = outputProject(`return { copy: tasks.copy({ from: 'src', to: 'build/x', tokens: { v: '1' } }) };`, {
    'src/a': '@v@',
    'build/.keep': '',
  });
  symlinkSync('../src', project.path('build/x'));
  expect((await project.trellis(['copy'])).stderr).toContain("'copy' would write over src/a, which it reads");
  expect(project.read('src/a')).toBe('@v@');
});

test('a copy touches only the files that changed', async () => {
  const project = outputProject(copyTo('out'), { 'src/a': 'a', 'src/b': 'b' });
  await project.run('copy');
  const before = statSync(project.path('out/a')).ctimeMs;
  project.write({ 'src/b': 'B' });
  await project.run('copy');
  expect([statSync(project.path('out/a')).ctimeMs, project.read('out/b')]).toEqual([before, 'B']);
});

test("a file does not take the place of a folder with the user's files", async () => {
  const project = outputProject(copyTo('out'), { 'src/a': '', 'out/a/mine': 'mine' });
  expect((await project.trellis(['copy'])).stderr).toContain('would write a file at out/a');
  expect(project.read('out/a/mine')).toBe('mine');
});

test.for(WRITERS)('%s keeps a source that was moved onto its own copy', async ([, writer]) => {
  const project = outputProject(writer('out'), { 'src/a': 'mine', 'src/b': '' });
  await project.run('copy');
  renameSync(project.path('src/a'), project.path('out/a'));
  expect(await project.run('copy')).toContain('no longer written: out/a');
  expect(project.trash()).toEqual(['mine']);
});

test('a name can be a folder, then a file, and then a folder again', async () => {
  const project = outputProject(copyTo('out'), { 'src/a/b': '' });
  for (const name of ['src/a', 'src/a/c']) {
    await project.run('copy');
    project.remove('src/a');
    project.write({ [name]: '' });
  }
  await project.run('copy');
  expect(project.names('out/a')).toEqual(['c']);
});

test('a copy that came back with a checkout still goes with its source', async () => {
  const project = outputProject(copyTo('out'), { 'src/a': '' });
  await project.run('copy');
  project.write({ 'src/b': 'committed', 'out/b': 'committed' });
  await project.run('copy');
  project.remove('src/b');
  await project.run('copy');
  expect(project.names('out')).toEqual(['a']);
});

const twoCopies = (...names: string[]) =>
  `return { ${names.map((name) => `${name}: tasks.copy({ from: '${name}', to: 'build/site' })`)} };`;

test('in build/, the files of a task that has been deleted go', async () => {
  const project = outputProject(twoCopies('left', 'right'), { 'left/a': '', 'right/b': '' });
  await project.run('left', 'right');
  project.retarget(twoCopies('left'));
  await project.run('left');
  expect(project.names('build/site')).toEqual(['a']);
  expect(await project.run('left')).toContain('1 up to date');
});

test('without records, an old file that no task writes is named', async () => {
  const project = outputProject(twoCopies('left', 'right'), { 'left/a': '', 'left/gone': '', 'right/b': '' });
  await project.run('left', 'right');
  for (const name of ['.trellis', 'left/gone']) project.remove(name);
  expect(await project.run('left', 'right')).toMatch(
    /no task is known to have written\n {2}kept {2}build\/site\/gone\n {2}fix/,
  );
});

test('claimed files go when the sources of all of them move to another folder', async () => {
  const project = outputProject(claimIn('gen'), { 'src/old/a': '' });
  await project.run('copy');
  renameSync(project.path('src/old'), project.path('src/new'));
  await project.run('copy');
  expect(project.names('gen')).toEqual(['new']);
});

test("a task that reads a file at an output's old path is warned of it", async () => {
  const packing = (version: number) => `const jar = tasks.jar({ to: 'lib/a-${version}.jar' });
    return { pack: tasks.zip({ from: 'lib', dependsOn: jar, to: 'build/all.zip' }) };`;
  const project = outputProject(packing(1), { 'lib/mine.jar': '' });
  expect(await project.run('pack')).not.toContain('no task writes now');
  project.retarget(packing(2));
  expect(await project.run('pack')).toMatch(/no task writes now\n {2}kept {2}lib\/a-1\.jar\n {2}fix/);
});

test.for(['build', 'target'])('a task that reads what an unrelated task left in %s is warned of it', async (top) => {
  const project = outputProject(
    `const pack = (name) => tasks.zip({ from: '${top}/conf', dependsOn: tasks.copy({ from: name, to: '${top}/conf' }), to: 'build/' + name + '.zip' });
    return { dev: pack('dev'), prod: pack('prod') };`,
    { 'dev/secret': '', 'dev/app': 'dev', 'prod/app': 'prod' },
  );
  expect(await project.run('dev')).not.toContain('warning');
  expect(await project.run('prod')).toMatch(/does not depend on\n {2}kept {2}\w+\/conf\/secret\n {2}fix/);
});

test.for(["tasks.zip({ from: 'src', to: 'target/a' })", "tasks.copy({ from: 'src', to: 'target' })", mirror('target')])(
  "a step's edit of an output outside build/ draws no warning in the next build: %#",
  async (call) => {
    const project = outputProject(
      `return { sign: puppet({ dependsOn: ${call}, run: () => fs.appendFileSync('target/a', 'signed') }) };`,
      { 'src/a': '' },
    );
    for (const _ of [1, 2, 3]) expect(await project.run('sign')).not.toContain('warning');
    expect(project.read('target/a').match(/signed/g)).toHaveLength(1);
  },
);

test.for([[[]], [['left']]])(
  'a file that moves between the sources of two copies stays, after building %j',
  async ([first]) => {
    const project = outputProject(twoCopies('left', 'right'), { 'left/a': '', 'right/b': '', 'right/moved': 'moved' });
    await project.run('left', 'right');
    renameSync(project.path('right/moved'), project.path('left/moved'));
    if (first.length > 0) await project.run(...first);
    await project.run('right', 'left');
    expect(project.names('build/site')).toEqual(['a', 'b', 'moved']);
    project.remove('left/moved');
    await project.run('left', 'right');
    expect(project.names('build/site')).toEqual(['a', 'b']);
  },
);

test('a claimed file that passes from one running task to another still goes with its source', async () => {
  const project = outputProject(
    `const share = (from, before, after) => puppet({ inputs: from, async run(c) {
      await before?.();
      for (const file of await c.files(from)) {
        c.addOutput('out/' + file.name);
        fs.cpSync(file.path, 'out/' + file.name);
      }
      await after?.();
    } });
    const right = share('right', () => until('out'));
    const done = puppet({ inputs: right, run: () => fs.writeFileSync('../done', '') });
    return { left: share('left', undefined, () => until('../done')), done };`,
    { 'left/a': '', 'right/b': '', 'right/moved': 'moved' },
  );
  await project.run('left', 'done');
  renameSync(project.path('right/moved'), project.path('left/moved'));
  project.remove('../done');
  await project.run('left', 'done');
  project.remove('left/moved');
  expect(await project.run('left', 'done')).not.toContain('warning');
  expect(project.names('out')).toEqual(['a', 'b']);
});

test("a copy leaves the folder that another task's output is to lie in", async () => {
  const project = outputProject(
    `const copy = tasks.copy({ from: 'src', to: 'build/w' });
    return { copy, other: puppet({ outputs: 'build/w/d/v', run: (c) => fs.writeFileSync(c.outputs[0], '') }) };`,
    { 'src/d/a': '', 'src/b': '' },
  );
  await project.run('copy');
  project.remove('src/d');
  await project.run('copy');
  expect(project.names('build/w/d')).toEqual([]);
});

test("a task that is up to date with a deleted task's files is warned of them", async () => {
  const packing = (
    ...names: string[]
  ) => `const copies = ${JSON.stringify(names)}.map((from) => tasks.copy({ from, to: 'build/w/' + from }));
    return { pack: tasks.zip({ from: 'build/w', dependsOn: copies, to: 'build/all.zip' }) };`;
  const project = outputProject(packing('a', 'b'), { 'a/x': '', 'b/y': '' });
  await project.run('pack');
  project.retarget(packing('a'));
  expect(await project.run('pack')).toMatch(/no task writes now\n {2}kept {2}build\/w\/b\/y\n[\s\S]*2 up to date/);
});

test('a copy that is split in two still removes the files of deleted sources', async () => {
  const project = outputProject(copyTo('out'), { 'src/a.js': '', 'src/b.css': '', 'src/c.css': '' });
  await project.run('copy');
  const part = (type: string) => `${type}: tasks.copy({ from: 'src/*.${type}', to: 'out' })`;
  project.retarget(`return { ${part('js')}, ${part('css')} };`);
  expect(await project.run('js', 'css', '-j1')).not.toContain('warning');
  project.remove('src/b.css');
  await project.run('js', 'css');
  expect(project.names('out')).toEqual(['a.js', 'c.css']);
});
