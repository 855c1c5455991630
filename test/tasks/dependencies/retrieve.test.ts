import { realpathSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildFile, mavenModule, project } from './project.js';

const REPOSITORY = {
  ...mavenModule('org.acme:app:1', { needs: ['org.acme:log:1'], files: ['.jar', '-sources.jar'] }),
  ...mavenModule('org.acme:log:1'),
  ...mavenModule('org.acme:log:2'),
  ...mavenModule('org.other:log:1'),
};

const retrieving = (compile: string, options: string) =>
  buildFile(`dependencies: { compile: [${compile}] },`, `{ libs: retrieve({ ${options} }) }`);

test('it fills in tokens and optional parts, and filters by type', async () => {
  const targets = `{
    libs: retrieve({ conf: 'runtime' }),
    tokens: retrieve({ conf: ['compile', 'test'], type: 'source', pattern: 'a/[conf]/[orgPath]/[type]s/[originalname].[ext]' }),
    inline: retrieve({ dependencies: ['org.acme:log:2'], pattern: 'b/[organisation]-[module](-[branch]).[ext]' }),
  }`;
  const declarations = "dependencies: { compile: [{ id: 'org.acme:app:1', conf: 'default,sources' }] },";
  const { build, list, read } = project(REPOSITORY, buildFile(declarations, targets));
  await build('libs', 'tokens', 'inline');
  expect(list('build/libs')).toEqual(['app-1-sources.jar', 'app-1.jar', 'log-1.jar']);
  expect(list('a')).toEqual(['compile', 'test'].map((conf) => `${conf}/org/acme/sources/app-1-sources.jar`));
  expect(read('b/org.acme-log.jar')).toContain('org.acme:log:2');
});

test('it removes its own old files, restores edited ones, and leaves the rest', async () => {
  const options = "pattern: 'lib/[artifact]-[revision].[ext]'";
  const { build, list, write, read } = project(REPOSITORY, retrieving("'org.acme:log:1'", options), {
    'lib/mine.jar': '',
  });
  await build('libs');
  write(retrieving("'org.acme:log:2'", options));
  await build('libs');
  expect(list('lib')).toEqual(['log-2.jar', 'mine.jar']);
  write({ 'lib/log-2.jar': 'edited' });
  await build('libs');
  expect(read('lib/log-2.jar')).toContain('org.acme:log:2');
});

test('sync deletes everything else in the folder, but nothing through a link', async () => {
  const { build, list, write, path, exists } = project(
    REPOSITORY,
    retrieving("'org.acme:log:1'", "conf: 'compile', pattern: 'lib/[conf]/[artifact].[ext]', sync: true"),
    { 'lib/old/stale.jar': '', 'precious/file.txt': '' },
  );
  symlinkSync(path('precious'), path('lib/compile'), 'junction');
  expect(await build('libs')).toMatch(/removed lib\/compile\n.*removed lib\/old\/stale\.jar\n/);
  write({ 'lib/compile/later.jar': '' });
  await build('libs');
  expect(list('lib')).toEqual(['compile/log.jar']);
  expect(exists('lib/old')).toBe(false);
  expect(list('precious')).toEqual(['file.txt']);
});

test('sync spares version control, and names what it removes, in a dry run too', async () => {
  const { build, list, write } = project(
    REPOSITORY,
    retrieving("'org.acme:log:1'", "conf: 'compile', pattern: 'lib/[artifact].[ext]', sync: true"),
    { 'lib/first.jar': '', 'lib/.svn/entries': '', 'lib/.gitignore': '' },
  );
  expect(await build('libs', '--dry-run')).toContain('  remove lib/first.jar, unless it is among the dependencies\n');
  expect(await build('libs')).toMatch(/removed lib\/first\.jar, .*\n {2}kept as {2}\.trellis\/trash/);
  write({ 'lib/second.jar': '' });
  expect((await build('libs', '--dry-run')).match(/remove .*/g)).toEqual(['remove lib/second.jar']);
  expect(list('lib')).toEqual(['.gitignore', '.svn/entries', 'log.jar', 'second.jar']);
});

test('links can become copies without harm to what they pointed at', async (context) => {
  if (process.platform === 'win32') context.skip('symbolic links need a privilege on Windows');
  const options = "pattern: 'lib/[artifact].[ext]'";
  const { build, path, write, read } = project(REPOSITORY, retrieving("'org.acme:log:1'", `${options}, symlink: true`));
  await build('libs');
  expect(realpathSync(path('lib/log.jar'))).toBe(path('repo/org/acme/log/1/log-1.jar'));
  write(retrieving("'org.acme:log:2'", options));
  await build('libs');
  expect(realpathSync(path('lib/log.jar'))).toBe(path('lib/log.jar'));
  expect(read('repo/org/acme/log/1/log-1.jar')).toContain('org.acme:log:1');
});

test('two artifacts for one path are both named, and nothing is copied', async () => {
  const both = retrieving("'org.acme:app:1', 'org.other:log:1'", "pattern: 'lib/[artifact]-[revision].[ext]'");
  const { failure, exists } = project(REPOSITORY, both);
  const output = await failure('libs');
  expect(output.match(/would both be retrieved to lib\/log-1\.jar/g)).toHaveLength(1);
  for (const text of ['org.acme#log;1!log.jar', 'org.other#log;1!log.jar', 'add [organisation]']) {
    expect(output).toContain(text);
  }
  expect(exists('lib')).toBe(false);
});

test('no name places a file outside the folder', async () => {
  const climber = "{ id: 'org.acme:log:1', artifacts: [{ extra: { os: '../..' } }] }";
  const { failure, exists } = project(REPOSITORY, retrieving(climber, "pattern: 'out/lib/[os]/[artifact].[ext]'"));
  expect(await failure('libs')).toContain("the os '../..' cannot be part of a file name");
  expect(exists('log.jar')).toBe(false);
});

test.each([
  ["pattern: '[artifact].[ext]', sync: true", "would delete the project's own files"],
  ["pattern: 'repo/[artifact].[ext]', sync: true", 'which it copies from'],
  ["pattern: 'repo/[orgPath]/[module]/[revision]/[originalname].[ext]'", 'which it copies from'],
  ["pattern: 'lib/[artifact]-[revison].[ext]'", 'did you mean [revision]?'],
  ["pattern: 'lib/[artifact]-[classifier].[ext]'", '(-[classifier])'],
  ["pattern: 'lib/[artifact.[ext]'", 'brackets do not pair up'],
  ["pattern: 'lib/'", 'must end in a file name'],
  ["sync: 'yes'", 'sync must be true or false'],
])('%s is refused', async (options, message) => {
  const { failure, list } = project(REPOSITORY, retrieving("'org.acme:log:1'", options));
  expect(await failure('libs')).toContain(message);
  expect(list('repo')).toHaveLength(Object.keys(REPOSITORY).length);
});
