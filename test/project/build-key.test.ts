import { cpSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventually, startWatching } from '../harness/watching.js';
import { type Files, type Workspace, workspace } from '../harness/workspace.js';

const RESTART = 'Node cannot load a package again';

/** A build whose one task writes the value of an expression. */
const writing = (value: string, top = '', inTargets = '', keys = '') => `import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { defineBuild } from 'trellis-build';
${top}
export default defineBuild({ repositories: [], ${keys} targets: ({ task }) => { ${inTargets}
  return { default: task({ inputs: [], outputs: 'build/out', cacheable: true, async run({ outputs }) {
    fs.writeFileSync(outputs[0], String(${value}));
  } }) };
} });`;

async function build(project: Workspace, cwd = '.') {
  const { code, stderr } = await project.trellis([], { cwd });
  expect(code, stderr).toBe(0);
  return { out: project.read(`${cwd}/build/out`), ran: /\d ran/.test(stderr) };
}

async function expectRerun(project: Workspace, edit: () => void, before = 'old', after = 'new') {
  expect(await build(project)).toEqual({ out: before, ran: true });
  expect(await build(project)).toEqual({ out: before, ran: false });
  edit();
  expect(await build(project)).toEqual({ out: after, ran: true });
}

function link(project: Workspace, name: string, target: string) {
  mkdirSync(dirname(project.path(name)), { recursive: true });
  rmSync(project.path(name), { force: true });
  symlinkSync(project.path(target), project.path(name));
}

const installed = (folder: string, code: string, dependencies: string[] = []): Files => ({
  [`${folder}/package.json`]: JSON.stringify({ dependencies: Object.fromEntries(dependencies.map((n) => [n, '*'])) }),
  [`${folder}/index.js`]: code,
});

describe('a file that the build file reads', () => {
  const reader = installed(
    'node_modules/reader',
    `const { readFileSync } = require('fs'); exports.read = (name) => readFileSync(name, 'utf8');`,
  );
  test.each([
    ['a named import', `import { readFileSync } from 'fs'; const v = readFileSync('data/v', 'utf8');`],
    ['fs/promises', `import { readFile } from 'node:fs/promises'; await 0; const v = await readFile('data/v');`],
    ['a callback', `const v = await new Promise((done) => fs.readFile('data/v', (_, text) => done(text)));`],
    ['a stream', `let v = ''; for await (const part of fs.createReadStream('data/v')) v += part;`],
    ['a URL', `const v = fs.readFileSync(new URL('data/v', import.meta.url));`],
    ['require', `const v = createRequire(import.meta.url)('./data/v.json');`],
    ['a package', `import { read } from 'reader'; const v = read('data/v');`],
    ['existsSync', `const v = fs.existsSync('data/deep/added') ? 'new' : 'old';`],
    ['readdirSync', `const v = fs.readdirSync('data', { recursive: true }).length > 4 ? 'new' : 'old';`],
    ['stat', `const v = (await fs.promises.stat('data/deep/sized')).size > 1 ? 'new' : 'old';`],
  ])('counts, and is watched, through %s', async (_, top) => {
    const state = (word: string, sized: string) => ({
      'data/v': word,
      'data/v.json': `"${word}"`,
      'data/deep/sized': sized,
    });
    const project = workspace({ 'build.config.ts': writing('v', top), ...reader, ...state('old', '1') });
    await expectRerun(project, () => project.write({ ...state('new', '12'), 'data/deep/added': '' }));
    const { after, stop } = await startWatching(project);
    await after(() => {
      project.write(state('old', '1'));
      project.remove('data/deep/added');
    });
    await eventually(() => expect(project.read('build/out')).toBe('old'));
    await stop();
    expect(await build(project)).toEqual({ out: 'old', ran: false });
  });

  test('counts in a build file that imports nothing', async () => {
    const top = `const fs = process.getBuiltinModule('fs'), v = fs.readFileSync('v');`;
    const project = workspace({ 'build.config.ts': writing('v', top).replace(/.*'node:.*\n/g, ''), v: 'old' });
    await expectRerun(project, () => project.write({ v: 'new' }));
  });

  test("counts in each sub-project's targets that read it, and in no other", async () => {
    const sub = writing('v', '', `const v = createRequire(import.meta.url)('../v.json');`);
    const project = workspace({
      'build.config.ts': `export default { projects: ['a', 'b', 'c'] };`,
      'a/build.config.ts': sub,
      'b/build.config.ts': sub,
      'c/build.config.ts': writing('1'),
      'v.json': '"old"',
    });
    await project.trellis([]);
    project.write({ 'v.json': '"new"' });
    expect((await project.trellis([])).stderr).toContain('2 ran, 1 up to date');
    expect([project.read('a/build/out'), project.read('b/build/out')]).toEqual(['new', 'new']);
  });

  test("does not count if it is Trellis's to read, or was only asked whether it is a folder", async () => {
    const ivy = '<ivy-module version="2.0"><info organisation="a" module="b"/></ivy-module>';
    const top = `import { properties } from 'trellis-build'; properties('a.properties'); fs.statSync('f').isDirectory();`;
    const files = { 'ivy.xml': ivy, 'a.properties': 'a=1', f: '1' };
    const project = workspace({ 'build.config.ts': writing('1', top, '', `ivyFile: 'ivy.xml',`), ...files });
    await build(project);
    project.write({ 'ivy.xml': `${ivy}\n`, 'a.properties': '# note\na=1', f: '22' });
    expect((await build(project)).ran).toBe(false);
  });

  test.each([
    ['while it loads', 'v', `fs.writeFileSync('n', String(v + 1));`],
    ['in a task', `(await fs.promises.writeFile('n', String(v + 1)), v)`, ''],
  ])('starts no loop when the build rewrites it %s', async (_, value, top) => {
    const read = `const v = Number(fs.readFileSync('n', 'utf8'));`;
    const project = workspace({ 'build.config.ts': writing(value, read + top), n: '1' });
    const { after } = await startWatching(project);
    expect(project.read('n')).toBe('2');
    await after(() => project.write({ n: '10' }));
    expect([project.read('build/out'), project.read('n')]).toEqual(['10', '11']);
  });

  test('is required afresh under --watch, although a task has required it too', async () => {
    const top = `const load = () => createRequire(import.meta.url)('./v.json'), v = load();`;
    const project = workspace({ 'build.config.ts': writing('(load(), v)', top), 'v.json': '1' });
    const { after } = await startWatching(project);
    await after(() => project.write({ 'v.json': '2' }));
    expect(project.read('build/out')).toBe('2');
  });

  test('sets its variables anew under --watch, if it is a .env file', async () => {
    const top = 'process.loadEnvFile(); const v = process.env.WORD;';
    const project = workspace({ 'build.config.ts': writing('v', top), '.env': 'WORD=old' });
    const { after } = await startWatching(project);
    await after(() => project.write({ '.env': 'WORD=new' }));
    expect(project.read('build/out')).toBe('new');
  });

  test("asks for a restart if a package's top level read it", async () => {
    const project = workspace({
      'build.config.ts': writing('v', `import { v } from 'eager';`),
      ...installed('node_modules/eager', `exports.v = require('fs').readFileSync('v', 'utf8');`),
      v: 'old',
    });
    const { after, stop } = await startWatching(project);
    expect(await after(() => project.write({ v: 'new' }))).toContain(RESTART);
    await stop();
    expect(await build(project)).toEqual({ out: 'new', ran: true });
  });
});

describe('a package', () => {
  const banner = (folder: string) => installed(folder, `exports.text = () => require('words').word;`, ['words']);
  const words = (folder: string, word: string) => ({
    ...installed(folder, `exports.word = require('./lib/word.js');`, ['banner']),
    [`${folder}/lib/word.js`]: `module.exports = '${word}';`,
  });
  const IMPORTED = writing('text()', `import { text } from 'banner';`);

  test.each([
    ['imported at the top', IMPORTED, 'node_modules/words'],
    ['nested', IMPORTED, 'node_modules/banner/node_modules/words'],
    ['imported in run', writing(`(await import('banner')).text()`), 'node_modules/words'],
    ['required in run', writing(`createRequire(import.meta.url)('banner').text()`), 'node_modules/words'],
  ])('counts with every file of its dependencies: %s', async (_, buildFile, folder) => {
    const project = workspace({
      'build.config.ts': buildFile,
      ...banner('node_modules/banner'),
      ...words(folder, 'old'),
    });
    await expectRerun(project, () => project.write({ [`${folder}/lib/word.js`]: `module.exports = 'new';` }));
    project.write(installed('node_modules/unrelated', ''));
    expect((await build(project)).ran).toBe(false);
  });

  test.each([
    ['pnpm', 'node_modules/.pnpm/words@1/node_modules/words', 'node_modules/.pnpm/words@2/node_modules/words'],
    ['a workspace', 'packages/words', 'packages/words'],
  ])('is followed through the links of %s, and is not loaded again under --watch', async (_, first, second) => {
    const store = 'node_modules/.pnpm/banner@1/node_modules';
    const project = workspace({ 'build.config.ts': IMPORTED, ...banner(`${store}/banner`), ...words(first, 'old') });
    link(project, 'node_modules/banner', `${store}/banner`);
    link(project, `${store}/words`, first);
    const { output, stop } = await startWatching(project);
    project.write(words(second, 'new'));
    link(project, `${store}/words`, second);
    // Every install writes to node_modules itself.
    project.write({ 'node_modules/.modules.yaml': '', 'build.config.ts': `${IMPORTED}\n` });
    await eventually(() => expect(output.stderr).toContain(RESTART));
    await stop();
    expect(await build(project)).toEqual({ out: 'new', ran: true });
  });

  test('is not read again by a build with nothing to do', async () => {
    const project = workspace({
      'build.config.ts': writing(`(await import('words')).word`),
      ...words('node_modules/words', 'old'),
      'spy.cjs': `const fs = require('fs');
        for (const name of ['openSync', 'readFileSync']) {
          const original = fs[name];
          fs[name] = (path, ...rest) => (/word\\.js$/.test(path) && console.log('read'), original(path, ...rest));
        }`,
    });
    const run = async () => (await project.trellis([], { env: { NODE_OPTIONS: '--require ./spy.cjs' } })).stdout;
    expect(await run()).toContain('read');
    await eventually(async () => expect(await run()).toBe(''));
  });
});

describe('where an import leads', () => {
  const [OLD, NEW] = [`export default 'old';`, `export default 'new';`];
  const aliases = (...targets: string[]) =>
    `{ /* a */ "compilerOptions": { "paths": { "@/*": ${JSON.stringify(targets)}, } } }`;
  test.each<[string, string, Files, Files]>([
    ['a .ts file beside a .js file', './h', { 'h.js': OLD }, { 'h.ts': NEW }],
    ['a file beside a folder', './h', { 'h/index.ts': OLD }, { 'h.ts': NEW }],
    ['a text file', './h.txt', { 'h.txt': 'old' }, { 'h.txt': 'new' }],
    [
      'an extended tsconfig',
      '@/h',
      { 'tsconfig.json': '{ "extends": "./base" }', 'base.json': aliases('./a/*'), 'a/h.ts': OLD, 'b/h.ts': NEW },
      { 'base.json': aliases('./b/*') },
    ],
    ['an earlier alias', '@/h', { 'tsconfig.json': aliases('./a/*', './b/*'), 'b/h.ts': OLD }, { 'a/h.ts': NEW }],
    [
      "package.json's imports",
      '#h',
      { 'package.json': '{ "imports": { "#h": "./a.js" } }', 'a.js': OLD, 'b.js': NEW },
      { 'package.json': '{ "imports": { "#h": "./b.js" } }' },
    ],
    [
      'a nearer package',
      'h',
      installed('../node_modules/h', `module.exports = 'old';`),
      installed('node_modules/h', `module.exports = 'new';`),
    ],
  ])('changes with %s', async (_, specifier, before, edit) => {
    const project = workspace({ 'build.config.ts': writing('v', `import v from '${specifier}';`), ...before });
    await expectRerun(project, () => project.write(edit));
  });

  test('changes with a new file that a computed import takes in', async () => {
    const top = "const name = 'b'; let v = 'old'; try { v = (await import(`./parts/${name}.ts`)).default; } catch {}";
    const project = workspace({ 'build.config.ts': writing('v', top), 'parts/a.ts': OLD });
    await expectRerun(project, () => project.write({ 'parts/b.ts': NEW }));
  });

  test('changes with a link, under --watch too', async () => {
    const project = workspace({
      'build.config.ts': writing('v', `import v from './lib/h';`),
      'a/h.ts': OLD,
      'b/h.ts': NEW,
    });
    link(project, 'lib', 'a');
    await expectRerun(project, () => link(project, 'lib', 'b'));
    const { after } = await startWatching(project);
    await after(() => link(project, 'lib', 'a'));
    await eventually(() => expect(project.read('build/out')).toBe('old'));
  });
});

describe("the project's place", () => {
  test.each([
    ['import.meta.dirname', ''],
    ['__dirname', ''],
    ['process.cwd()', ''],
    ['here', `import { resolve } from 'node:path'; const here = resolve('.');`],
  ])('counts for code that holds it: %s', async (value, top) => {
    const buildFile = writing(value, top);
    const project = workspace({ 'a/build.config.ts': buildFile, 'b/build.config.ts': buildFile });
    await build(project, 'a');
    expect((await build(project, 'b')).out).toBe(project.path('b'));
  });

  test('does not count for other code, whatever it reads and imports', async () => {
    const top = `import { read } from 'reader'; // not __dirname\nconst v = fs.readFileSync('v') + read('v');`;
    const reader = `const fs = require('fs'), { resolve } = require('path'); fs.existsSync(resolve('../absent'));
      exports.read = (name) => fs.readFileSync(resolve(name), 'utf8');`;
    const project = workspace({
      'a/build.config.ts': writing('v', top),
      'a/v': '1',
      ...installed('a/node_modules/reader', reader),
    });
    cpSync(project.path('a'), project.path('deep/copy'), { recursive: true });
    await build(project, 'a');
    expect(await build(project, 'deep/copy')).toEqual({ out: '11', ran: false });
    renameSync(project.path('a'), project.path('moved'));
    expect((await project.trellis([], { cwd: 'moved' })).stderr).toContain('1 up to date');
  });
});
