import { readFileSync, renameSync, symlinkSync } from 'node:fs';
import AdmZip from 'adm-zip';
import { describe, expect, test } from 'vitest';
import { archiveProject, buildFile, repository } from './archive-project.js';

const REPOSITORY = repository({
  'g:web:1': ['g:api:1', 'g:util:1'],
  'g:util:1': ['g:log:1'],
  'g:api:1': ['g:log:2', 'g:api-helper:1'],
  'g:api:2': ['g:log:2', 'g:api-helper:1'],
  'g:api-helper:1': [],
  'g:log:1': [],
  'g:log:2': [],
  'g:pool:1': ['g:util:2'],
  'g:util:2': [],
  'one:lib:0.1.0': [],
  'two:lib:0.1.0': [],
});
const PROVIDED = "dependencies: { runtime: ['g:web:1'], provided: ['g:api:2'] },";

describe.for(['ivy', 'maven'])('under %s rules', (rules) => {
  test('a war leaves out provided modules and what only they need, and says why', async () => {
    const project = archiveProject(
      `usual: war({ to: 'usual.war', lib: 'runtime' }),
       strict: war({ to: 'strict.war', lib: 'runtime', leaveOut: 'closure' })`,
      REPOSITORY,
      `rules: '${rules}', ${PROVIDED}`,
    );
    const output = await project.build('usual strict');
    expect(project.libs('usual.war')).toEqual(['log-2.jar', 'util-1.jar', 'web-1.jar']);
    expect(project.libs('strict.war')).toEqual(['util-1.jar', 'web-1.jar']);
    expect(output).toMatch(/left out api-\d\.jar: declared as provided/);
    expect(output).toContain("left out log-2.jar: the provided g#api;2 uses it, and leaveOut is 'closure'");
  });

  test("Gradle's rule follows a provided module through libraries that the application needs too", async () => {
    const files = repository({ 'g:api:1': ['g:a:1'], 'g:a:1': ['g:b:1'], 'g:b:1': [], 'g:web:1': ['g:a:1', 'g:b:1'] });
    const declarations = `rules: '${rules}', dependencies: { runtime: ['g:web:1'], provided: ['g:api:1'] },`;
    const project = archiveProject("w: war({ to: 'a.war', lib: 'runtime', leaveOut: 'closure' })", files, declarations);
    await project.build('w');
    expect(project.libs('a.war')).toEqual(['web-1.jar']);
  });

  test('a library stays when the application asks for it after a provided module did', async () => {
    const files = repository({ 'g:api:1': ['g:log:1'], 'g:a:1': ['g:b:1'], 'g:b:1': ['g:log:1'], 'g:log:1': [] });
    const declarations = `rules: '${rules}', dependencies: { runtime: ['g:api:1', 'g:a:1'], provided: ['g:api:1'] },`;
    const project = archiveProject("pack: war({ to: 'a.war', lib: 'runtime' })", files, declarations);
    await project.build('pack');
    expect(project.libs('a.war')).toEqual(['a-1.jar', 'b-1.jar', 'log-1.jar']);
  });
});

test('provided modules go in when no configuration is named as provided, or when theirs is in lib', async () => {
  const project = archiveProject(
    `usual: war({ to: 'usual.war', lib: 'runtime' }), none: war({ to: 'none.war', lib: 'runtime', provided: [] }),
     both: war({ to: 'both.war', lib: ['runtime', 'provided'] })`,
    REPOSITORY,
    PROVIDED,
  );
  expect(await project.build('usual none both')).toMatch(/left out api-helper-1\.jar: needed only through .* g#api;1/);
  expect(project.libs('none.war')).toEqual(['api-1.jar', 'api-helper-1.jar', ...project.libs('usual.war')]);
  expect(project.libs('both.war')).toEqual(['api-2.jar', 'api-helper-1.jar', ...project.libs('usual.war')]);
});

test('one build makes a war for Tomcat and one with a classifier, with no provided configuration', async () => {
  const project = archiveProject(
    `tomcat: war({ lib: ['runtime', 'tomcatOnly'] }), bare: war({ lib: 'runtime', classifier: 'bare' })`,
    REPOSITORY,
    `configurations: { runtime: {}, tomcatOnly: {} },
     dependencies: { runtime: ['g:util:1'], tomcatOnly: ['g:pool:1'] },`,
  );
  expect(await project.build('tomcat bare')).toContain('left out util-1.jar: tomcatOnly has the later g#util;2');
  expect(project.libs('build/shop-1.0.war')).toEqual(['log-1.jar', 'pool-1.jar', 'util-2.jar']);
  expect(project.libs('build/shop-1.0-bare.war')).toEqual(['log-1.jar', 'util-1.jar']);
});

test('its value tells another task what went in and what was left out', async () => {
  const project = archiveProject(
    `show: (pack => task({ inputs: pack, run: (c) => c.log('VALUE' + JSON.stringify(c.value(pack))) }))(
      war({ to: 'a.war', classifier: 'x', lib: 'runtime', provided: 'container' }))`,
    REPOSITORY,
    `configurations: { runtime: {}, container: {} }, dependencies: { runtime: ['g:util:1'], container: ['g:log:2'] },`,
  );
  expect(JSON.parse(/VALUE(.*)/.exec(await project.build('show'))?.[1] ?? '')).toEqual({
    ...{ path: project.path('a.war'), type: 'war', ext: 'war', classifier: 'x' },
    lib: [{ name: 'util-1.jar', module: 'g#util;1', reason: 'needed by com.example#shop;1.0 (runtime)' }],
    leftOut: [{ name: 'log-1.jar', module: 'g#log;1', reason: 'declared as provided' }],
  });
});

test('two groups with one file name are both kept, prefixed by group', async () => {
  const declarations = "dependencies: { runtime: ['one:lib:0.1.0', 'two:lib:0.1.0', 'g:log:1'] },";
  const project = archiveProject("pack: war({ to: 'a.war', lib: 'runtime' })", REPOSITORY, declarations);
  await project.build('pack');
  expect(project.libs('a.war')).toEqual(['log-1.jar', 'one-lib-0.1.0.jar', 'two-lib-0.1.0.jar']);
  const nested = project.open('a.war').getEntry('WEB-INF/lib/two-lib-0.1.0.jar');
  expect(nested?.header.method).toBe(0);
  expect(new AdmZip(nested?.getData()).readAsText('id.txt')).toBe('two:lib:0.1.0');
});

test('files and a retrieve go in exactly as they are, through links', async () => {
  const project = archiveProject(
    `files: war({ to: 'files.war', lib: ['vendor/', jar({ to: 'own.jar' })] }),
     retrieved: war({ to: 'retrieved.war', lib: retrieve({ conf: 'runtime', pattern: 'lib/[organisation]/[artifact].[ext]' }) })`,
    { ...REPOSITORY, 'vendor/deep/driver.jar': 'driver', 'elsewhere/real.jar': 'linked' },
    PROVIDED,
  );
  symlinkSync(project.path('elsewhere/real.jar'), project.path('vendor/link.jar'));
  await project.build('files retrieved');
  expect(project.libs('files.war')).toEqual(['driver.jar', 'link.jar', 'own.jar']);
  expect(project.open('files.war').readAsText('WEB-INF/lib/link.jar')).toBe('linked');
  expect(project.libs('retrieved.war')).toEqual(['api-helper.jar', 'api.jar', 'log.jar', 'util.jar', 'web.jar']);
});

test('it puts each part in its place, after the manifest', async () => {
  const project = archiveProject(
    "pack: war({ to: 'a.war', content: 'site', classes: 'classes', webXml: 'conf/prod.xml', manifest: { Built: 'no' } })",
    { 'site/index.html': '', 'classes/a/B.class': '', 'conf/prod.xml': '<web-app/>' },
  );
  await project.build('pack');
  expect(project.names('a.war')).toEqual([
    ...['META-INF/MANIFEST.MF', 'WEB-INF/web.xml'],
    ...['index.html', 'WEB-INF/classes/a/B.class'],
  ]);
  expect(project.open('a.war').readAsText('META-INF/MANIFEST.MF')).toContain('Built: no\r\n');
});

test('a second web.xml is refused, whatever its separators, and both are named', async () => {
  const project = archiveProject(
    String.raw`pack: war({ to: 'a.war', content: ['site', { from: 'conf/web.xml', into: '.\\WEB-INF\\' }] })`,
    { 'site/WEB-INF/web.xml': 'one', 'conf/web.xml': 'two' },
  );
  expect(await project.fail('pack')).toMatch(/both be WEB-INF\/web\.xml.*site\/WEB-INF\/web\.xml.*conf\/web\.xml/s);
  expect(project.exists('a.war')).toBe(false);
});

test('it is packed again after any change that shows in it', async () => {
  const project = archiveProject('', { ...REPOSITORY, 'site/a.txt': 'a' });
  const pack = async (options: string, provided = '') => {
    const declarations = `dependencies: { runtime: ['g:util:1'], provided: [${provided}] },`;
    project.write({ 'build.config.ts': buildFile(`pack: war({ to: 'a.war', ${options} })`, declarations) });
    await project.build('pack');
    return project.names('a.war').slice(1);
  };
  expect(await pack("content: 'site'")).toEqual(['a.txt']);
  expect(await pack("classes: 'site'")).toEqual(['WEB-INF/classes/a.txt']);
  renameSync(project.path('site/a.txt'), project.path('site/b.txt'));
  expect(await pack("classes: 'site'")).toEqual(['WEB-INF/classes/b.txt']);
  expect(await pack("content: { from: 'site/b.txt', into: 'WEB-INF' }")).toEqual(['WEB-INF/b.txt']);
  expect(await pack("webXml: 'site/b.txt'")).toEqual(['WEB-INF/web.xml']);
  expect(await pack("lib: 'runtime'")).toHaveLength(2);
  expect(await pack("lib: 'runtime'", "'g:log:2'")).toEqual(['WEB-INF/lib/util-1.jar']);
  const whole = readFileSync(project.path('a.war'));
  project.write({ 'a.war': 'edited' });
  await project.build('pack');
  expect(readFileSync(project.path('a.war'))).toEqual(whole);
});

test.for([
  ["lib: 'runtme'", /build\.config\.ts:6.*did you mean 'runtime'/s],
  ["lib: 'vendor'", /'vendor\/'/],
  ["lib: 'runtime', provided: 'provded'", /did you mean 'provided'/],
  ["leaveOut: 'closur'", /did you mean 'closure'/],
  ["webXml: 'vendor'", /must name one file, but names 2/],
  ["to: 'build/'", /must name a file/],
] as const)('%s is refused with advice', async ([options, advice]) => {
  const project = archiveProject(`pack: war({ ${options} })`, { 'vendor/a.jar': '', 'vendor/b.jar': '' });
  expect(await project.fail('pack')).toMatch(advice);
});
