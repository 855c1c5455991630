import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readLicence } from '../../tasks/report/licences.js';
import { buildFile, mavenRepository, project } from '../cli/graphs.js';
import { openBrowser } from '../harness/chromium.js';
import { needs } from '../harness/tools.js';
import { start } from '../harness/workspace.js';
import { dependsOn, jar, mavenModule, pom, under } from '../repository/fixtures.js';

const MARKUP = '</script><img src=x onerror="document.title=1">&amp;';
const licensed = (name: string, url: string) =>
  `<licenses><license><name><![CDATA[${name}]]></name><url>${url}</url></license></licenses>`;

const REPOSITORY = {
  ...mavenRepository({ 'log:1': [], 'servlet:1': [], 'servlet:2': [] }),
  ...under(
    'repo',
    mavenModule('g:web:1', dependsOn('g:log:1', 'g:servlet:1') + licensed(MARKUP, 'javascript:alert(1)')),
    mavenModule('g:db:1', dependsOn('g:log:2')),
    mavenModule('g:log:2', licensed('The Apache Software License, Version 2.0', 'https://licences.invalid/a')),
    {
      'g/db/1/db-1-linux.jar': jar('linux'),
      'g/all/1/all-1.pom': pom('g:all:1', `<packaging>pom</packaging>${dependsOn('g:db:1')}`),
    },
  ),
};

const shop = (targets = "deps: report(), pack: war({ to: 'build/shop.war', lib: 'runtime' })") =>
  project(
    REPOSITORY,
    buildFile(`dependencies: { compile: ['g:web:1'], runtime: ['g:all:1', 'g:db:1:linux'], provided: ['g:servlet:1'] },
  targets: ({ report, war }) => ({ ${targets} }),`),
  );

const filesIn = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, 'utf8')]));

test('the task and the command write the same bytes, in any folder, and from a lock file too', async () => {
  const [first, second] = [shop(), shop()];
  expect(await first.run('deps')).toMatchObject({ code: 0 });
  expect(await second.run('lock')).toMatchObject({ code: 0 });
  const { code, stdout } = await second.run('report --locked');
  expect([code, stdout.split('\n')[0]]).toEqual([0, 'build/report/index.html']);
  const files = filesIn(first.path('build/deps'));
  expect(Object.keys(files)).toHaveLength(9);
  expect(filesIn(second.path('build/report'))).toEqual(files);
  expect(first.exists('build/shop.war')).toBe(false);
});

test('the task is fresh until a war changes, and removes the files of a configuration that is dropped', async () => {
  const space = shop();
  await space.run('deps');
  expect((await space.run('deps')).stderr).not.toContain('deps: started');
  const edit = (from: string, to: string) =>
    space.write({ 'build.config.ts': space.read('build.config.ts').replace(from, to) });
  edit('shop.war', 'store.war');
  await space.run('deps');
  expect(space.read('build/deps/index.html')).toContain('build/store.war');
  edit('report()', "report({ conf: 'compile' })");
  await space.run('deps');
  expect(readdirSync(space.path('build/deps'))).toEqual(['g-app-compile.cdx.json', 'g-app-compile.xml', 'index.html']);
  expect(space.read('build/deps/index.html')).not.toContain('store.war');
});

test('a resolution that fails leaves no report', async () => {
  const space = project(REPOSITORY);
  const { code, stderr } = await space.run('report g:absent:1 --repo repo');
  expect([code, space.exists('build')]).toEqual([1, false]);
  expect(stderr).toContain('g#absent;1 was not found');
});

test('the SBOM has a component for each file, and edges that lead to the winners', async () => {
  const space = shop();
  await space.run('report --conf runtime --to out');
  const { components, dependencies, metadata } = JSON.parse(space.read('out/g-app-runtime.cdx.json'));
  const purls = new Map([metadata.component, ...components].map((each) => [each['bom-ref'], each.purl.slice(12)]));
  const edges = dependencies.map(({ ref, dependsOn }) => [purls.get(ref), dependsOn.map((to) => purls.get(to)).sort()]);
  expect(Object.fromEntries(edges)).toEqual({
    'app@1': ['all@1?type=pom', 'db@1', 'db@1?classifier=linux', 'web@1'],
    'all@1?type=pom': ['db@1', 'db@1?classifier=linux'],
    'db@1': ['log@2'],
    'db@1?classifier=linux': ['log@2'],
    'web@1': ['log@2', 'servlet@1'],
    'log@2': [],
    'servlet@1': [],
  });
  const named = (name: string) => components.find((each) => each.name === name);
  expect(named('log').licenses).toEqual([{ license: { id: 'Apache-2.0', url: 'https://licences.invalid/a' } }]);
  expect(named('log').hashes).toContainEqual({
    alg: 'SHA-256',
    content: createHash('sha256').update(jar('g:log:2')).digest('hex'),
  });
  expect(named('web').licenses).toEqual([{ license: { name: MARKUP } }]);
  expect(named('servlet').licenses).toBeUndefined();
});

test.for([
  ['Apache License, Version 2.0', 'Apache-2.0'],
  ['Apache-2.0', 'Apache-2.0'],
  ['Eclipse Public License - v 1.0', 'EPL-1.0'],
  ['Eclipse Public License v2.0', 'EPL-2.0'],
  ['The MIT License', 'MIT'],
  ['Apache License', undefined],
  ['Apache License 1.1', undefined],
  ['BSD', undefined],
  ['MIT-0', undefined],
  ['Apache 2.0 or GPL', undefined],
])('the licence %s is known as %s', ([name, spdx]) => {
  expect(readLicence({ name }).spdx).toBe(spdx);
});

test('only a web address with no login becomes a link', () => {
  const urls = [
    'javascript:alert(1)',
    'file:///a',
    'LICENSE.txt',
    'https://me:secret@a.invalid/',
    'HTTP://a.invalid/a b|%',
  ];
  expect(urls.map((url) => readLicence({ name: 'x', url }).url)).toEqual([
    ...[undefined, undefined, undefined, undefined],
    'http://a.invalid/a%20b%7C%25',
  ]);
});

const READ_REPORTS = `import java.io.*;
import javax.xml.transform.*;
import javax.xml.transform.stream.*;
import org.apache.ivy.plugins.report.XmlReportParser;

public class Read {
  public static void main(String[] args) throws Exception {
    org.apache.ivy.Main.run(new String[] {"-settings", "ivysettings.xml", "-ivy", "ivy.xml", "-cache", "ivy-cache", "-error"});
    for (String file : args) {
      XmlReportParser parser = new XmlReportParser();
      parser.parse(new File(file));
      StringBuilder line = new StringBuilder("read " + parser.getResolvedModule());
      for (var each : parser.getArtifactReports()) line.append(" " + each.getArtifact() + "=" + each.getSize());
      System.out.println(line);
    }
    Source stylesheet = new StreamSource(XmlReportParser.class.getResourceAsStream("ivy-report.xsl"));
    TransformerFactory.newInstance().newTransformer(stylesheet).transform(new StreamSource(new File(args[0])), new StreamResult(new File("styled.html")));
  }
}`;

test("the XML report says what Ivy's own does, and Ivy's parser and stylesheet read it", async (context) => {
  needs(context, 'jdk', 'ivy');
  const space = project(REPOSITORY, {
    'Read.java': READ_REPORTS,
    'ivysettings.xml': `<ivysettings><settings defaultResolver="main"/><resolvers><filesystem name="main" m2compatible="true">
      <ivy pattern="\${ivy.settings.dir}/repo/[organisation]/[module]/[revision]/[module]-[revision].pom"/>
      <artifact pattern="\${ivy.settings.dir}/repo/[organisation]/[module]/[revision]/[artifact]-[revision](-[classifier]).[ext]"/>
      </filesystem></resolvers></ivysettings>`,
    'ivy.xml': `<ivy-module version="2.0"><info organisation="g" module="app" revision="1"/>
      <dependencies defaultconf="default"><dependency name="web" rev="1"/><dependency name="db" rev="1"/>
      <override module="servlet" rev="2"/></dependencies></ivy-module>`,
  });
  await space.run('report --ivy ivy.xml --settings ivysettings.xml');
  const [ours, ivys] = ['build/report/g-app-default.xml', 'ivy-cache/g-app-default.xml'];
  const java = ['-cp', '/usr/share/java/ivy.jar', `-Duser.home=${space.home}`, 'Read.java', ours, ivys];
  const { stdout, stderr, code } = await start('java', java, { cwd: space.dir }).done;
  expect(code, stdout + stderr).toBe(0);
  const [read, expected] = stdout.split('\n').filter((line) => line.startsWith('read '));
  expect(read).toContain('g#log;2!log.jar=29');
  expect(read).toBe(expected);
  expect(space.read('styled.html')).toContain('The Apache Software License, Version 2.0');

  const facts = (file: string) =>
    space
      .read(file)
      .split('<module ')
      .slice(1)
      .flatMap((module) =>
        module
          .split('<revision ')
          .slice(1)
          .map((revision) => ({
            id: `${/name="(.*?)"/.exec(module)?.[1]} ${/name="(.*?)"/.exec(revision)?.[1]}`,
            evicted: revision.match(/ evicted=".*?"|<evicted-by .*?>/g),
            callers: revision
              .match(/<caller .*?>/g)
              ?.map((caller) => caller.replace(/ conf=".*?"/, ''))
              .sort(),
          })),
      )
      .sort((a, b) => a.id.localeCompare(b.id));
  expect(facts(ours)).toEqual(facts(ivys));
  expect(facts(ours)).toHaveLength(5);
});

test('the page works by keyboard, keeps text as text, and asks for nothing', async (context) => {
  needs(context, 'chromium');
  const space = shop();
  await space.run('report');
  const { page, faults } = await openBrowser();
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  page.on('console', (message) => faults.push(message.text()));
  const url = pathToFileURL(space.path('build/report/index.html')).href;
  await page.goto(url);
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const open = async (name: RegExp) => {
    await page.getByRole('link', { name }).press('Enter');
    await page.getByRole('link', { name }).and(page.locator('[aria-current]')).waitFor();
  };
  const rows = async () =>
    (await page.locator('tbody tr:visible').allInnerTexts()).map((row) => row.replace(/\s+/g, ' ').trim());
  const selected = () => page.getByRole('treeitem', { selected: true }).textContent();

  await page.getByRole('link', { name: /^Licences/ }).focus();
  await press('Tab', 'ArrowRight', 'End');
  expect(await selected()).toBe('web 1');
  expect(await page.getByRole('complementary').innerText()).toContain(MARKUP);
  expect(await page.locator('.node.need').allTextContents()).toEqual(['log 2', 'servlet 1']);
  await press('Tab', 'Tab', 'Tab', 'Enter');
  expect(await selected()).toBe('servlet 1');
  await press('Escape', '/', 'l', 'o', 'g');
  expect(await page.getByRole('treeitem').allTextContents()).toEqual(['app 1', 'db 1', 'log 2']);

  await open(/^Modules 1 of 5/);
  expect(await rows()).toEqual([expect.stringMatching(/^\d log g 2 db 29 B Apache-2.0$/)]);
  await page.getByRole('searchbox').fill('');
  await page.getByRole('button', { name: 'Size' }).press('Enter');
  expect((await rows()).map((row) => row.split(' ')[1])).toEqual(['db', 'servlet', 'web', 'log', 'all']);
  await open(/^Evictions/);
  expect(await rows()).toEqual(['log g 1 2 the latest revision wins (latest-revision) web 1']);
  await open(/^Licences/);
  expect(await rows()).toEqual(['Not stated 3 all, db, servlet', `${MARKUP} 1 web`, 'Apache-2.0 1 log']);
  await open(/shop.war/);
  expect(await rows()).toHaveLength(4);
  await open(/^Left out/);
  expect(await rows()).toEqual(['servlet-1.jar g 33 B declared as provided']);
  await page.getByRole('link', { name: 'servlet-1.jar' }).press('Enter');
  await expect.poll(selected).toBe('servlet 1');

  const outward = await page.locator('a:not([href^="#"])').evaluateAll((links) => links.map(({ href }) => href));
  expect([...new Set(outward)]).toEqual(['https://licences.invalid/a']);
  expect(await page.locator('img').count()).toBe(0);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).toBe('rgb(255, 255, 255)');
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).toBe('rgb(17, 22, 27)');
  expect([requests, faults]).toEqual([[url], []]);
});

test('in a graph of 150 modules no label is cut or covered', async (context) => {
  needs(context, 'chromium');
  const name = (index: number) => `module-${'long-'.repeat(index % 4)}${index}:1`;
  const needed = (index: number) => [3 * index + 1, 3 * index + 2, 3 * index + 3, index + 7].filter((to) => to < 150);
  const modules = Array.from({ length: 150 }, (_, index) => [name(index), needed(index).map(name)]);
  const space = project(mavenRepository(Object.fromEntries(modules)));
  await space.run(`report g:${name(0)} --repo repo --no-download`);
  const { page } = await openBrowser();
  await page.goto(pathToFileURL(space.path('build/report/index.html')).href);
  const boxes = await page.getByRole('treeitem').evaluateAll((nodes) =>
    nodes.map((node) => ({
      ...node.getBoundingClientRect().toJSON(),
      isCut: node.firstChild.scrollWidth > node.firstChild.clientWidth,
    })),
  );
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(boxes).toHaveLength(151);
  expect(boxes.filter((box) => box.isCut || boxes.some((other) => overlap(box, other)))).toEqual([]);
});

test('the page lists overrides, marks one that goes back, and lists exclusions', async () => {
  const space = project(
    mavenRepository({ 'web:1': ['log:2', 'xml:1'], 'log:1': [], 'log:2': [] }),
    buildFile("dependencies: { compile: ['g:web:1'] }, overrides: ['g:log:1'], excludes: ['g:xml']"),
  );
  await space.run('report --conf compile');
  const rowsOf = (title: string) =>
    new RegExp(`<table aria-label="${title}">.*?<tbody>(.*?)</tbody>`, 's')
      .exec(space.read('build/report/index.html'))?.[1]
      .replace(/<.*?>/g, '')
      .trim();
  expect(rowsOf('Overrides')).toBe('log g 2 1 older overridden by app web 1');
  expect(rowsOf('Exclusions')).toBe('xml g 1 web 1');
});

test("the command replaces its own page, and not a site's", async () => {
  const space = shop();
  for (const _ of [1, 2]) expect(await space.run('report --to out')).toMatchObject({ code: 0 });
  space.write({ 'out/index.html': 'mine' });
  expect((await space.run('report --to out')).stderr).toContain('out/index.html is not a dependency report');
  expect(space.read('out/index.html')).toBe('mine');
});
