import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { entriesAt } from '../../src/engine/output-files.js';
import { CHECKOUT, CLI, start, workspace } from '../harness/workspace.js';

const HEAD = '(function (require, offer) {';
const MAIN = `${HEAD} console.log(process.argv[2] ? require('./word.js').word() : 'none'); })`;
const word = (text: string) => `${HEAD} offer({ word: () => '${text}' }); })`;

/** The real launcher, in front of a command that prints a word from its second chunk. */
function installation() {
  const files = { 'command/main.js': MAIN, 'command/word.js': word('first') };
  const place = workspace({ 'package.json': '{ "type": "commonjs" }', ...files });
  copyFileSync(CLI, place.path('cli.js'));
  const run = async (args = ['word'], env = {}) => {
    const { code, stdout, stderr } = await start(process.execPath, [place.path('cli.js'), ...args], { env }).done;
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return stdout.trim();
  };
  return { ...place, run, cacheFolder: place.path('.code-cache', process.version) };
}

test('bytecode is kept once for each chunk, and dropped when the chunk or the bytecode changes', async () => {
  const { run, write, cacheFolder } = installation();
  const cacheFile = join(cacheFolder, 'word.js');
  expect([await run([]), readdirSync(cacheFolder)]).toEqual(['none', ['main.js']]);
  expect(await run()).toBe('first');
  const { ino } = statSync(cacheFile);
  expect([await run(), statSync(cacheFile).ino]).toEqual(['first', ino]);

  // V8 itself would notice neither of these.
  write({ 'command/word.js': word('later') });
  expect(await run()).toBe('later');
  const kept = readFileSync(cacheFile, 'latin1');
  expect(kept).toContain('later');
  writeFileSync(cacheFile, kept.replace('later', 'wrong'), 'latin1');
  expect(await run()).toBe('later');
});

test('the bytecode holds the functions that the first run did not call', async () => {
  const { run, write, cacheFolder } = installation();
  write({ 'command/main.js': `${HEAD} offer({ unused() { return 'never called'; } }); })` });
  await run();
  expect(readFileSync(join(cacheFolder, 'main.js'), 'latin1')).toContain('never called');
});

test('the command runs without a code cache, when told to or when none can be written', async () => {
  const { run, write, exists } = installation();
  expect(await run(['word'], { NODE_DISABLE_COMPILE_CACHE: '1' })).toBe('first');
  expect(exists('.code-cache')).toBe(false);
  write({ '.code-cache': 'a file in the way' });
  expect(await run()).toBe('first');
});

test('a build with nothing to do loads no package, no ES module and nothing heavy from Node', async () => {
  const project = workspace({
    'build.config.ts': `import { defineBuild, maven } from 'trellis-build';
      export default defineBuild({ repositories: [maven('repo')], dependencies: { runtime: ['a:b:1'] },
        targets: ({ war, bundle }) => ({
          default: war({ content: ['web/**/*.html', bundle({ entry: 'main.ts' })], lib: 'runtime' }) }) });`,
    'repo/a/b/1/b-1.pom': '<project><groupId>a</groupId><artifactId>b</artifactId><version>1</version></project>',
    'repo/a/b/1/b-1.jar': 'jar',
    'web/index.html': '',
    'main.ts': 'console.log(1);',
    'loaded.cjs': `const fs = require('node:fs'), { readFileSync } = fs, chunks = [];
      fs.readFileSync = (path, ...rest) => (/command.[^.]+.js$/.test(path) && chunks.push(path), readFileSync(path, ...rest));
      process.on('exit', () =>
        fs.writeSync(1, JSON.stringify({ files: Object.keys(require.cache), builtIn: process.moduleLoadList, chunks })));`,
  });
  const load = async () => {
    const { stdout, stderr } = await project.trellis([], { env: { NODE_OPTIONS: '--require ./loaded.cjs' } });
    const { files, builtIn, chunks }: Record<string, string[]> = JSON.parse(stdout);
    const heavy = builtIn.filter((name) =>
      /^NativeModule (child_process|zlib|net|https?|tls|worker_threads|perf_hooks|fs\/promises)$/.test(name),
    );
    const names = files.map((file) => basename(file).replace(/^[0-9a-f]{16}/, 'build')).sort();
    return { stderr, heavy, files: names, chunks: chunks.map((chunk) => basename(chunk).replace(/-.*/, '')) };
  };
  expect((await load()).heavy).toContain('NativeModule zlib');
  expect(await load()).toEqual({
    stderr: expect.stringMatching(/^done in .*: \d up to date\n$/),
    heavy: [],
    files: ['build.cjs', 'cli.js', 'loaded.cjs', 'package.json'],
    chunks: ['main.js', 'chunk'],
  });
});

test('the licence of each bundled package is published', () => {
  const { devDependencies } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
  const source = ['src', 'tasks']
    .flatMap((folder) => entriesAt(join(CHECKOUT, folder)))
    .map((file) => readFileSync(file, 'utf8'))
    .join('\n');
  const names = Object.keys(devDependencies).filter((name) =>
    new RegExp(`^import (?!type )[^;]* from '${name}(/.*)?';`, 'm').test(source),
  );
  const notices = readFileSync(join(CHECKOUT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  expect(names).toEqual(expect.arrayContaining(['picomatch', 'parse5', 'chokidar', 'tar']));
  expect(names.filter((name) => !notices.includes(`\n${name} `))).toEqual([]);
});
