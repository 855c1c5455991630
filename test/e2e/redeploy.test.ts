import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { openBrowser } from '../harness/chromium.js';
import { startJetty } from '../harness/jetty.js';
import { startTomcat } from '../harness/tomcat.js';
import { needs } from '../harness/tools.js';
import { type Files, type Workspace, workspace } from '../harness/workspace.js';

// The two words have one length, so no file changes its size. Each test goes from the first to the second and back,
// so each file's date moves both ways.
type Release = 'one' | 'two';

const BUILD_FILE = `import { defineBuild } from 'trellis-build';
export default defineBuild({
  module: 'com.example:shop:1.0',
  repositories: [],
  targets: ({ war, jar, webjar }) => {
    const lib = [webjar({ from: 'widgets', to: 'build/widgets.jar' }), jar({ from: 'parts', to: 'build/parts.jar' })];
    return {
      plain: war({ to: 'build/plain.war', content: 'web', lib }),
      jetty: war({ to: 'build/jetty.war', content: 'web', lib, webXml: 'etags.xml' }),
      single: war({ to: 'build/single.war', content: 'web', lib, singlePage: true }),
    };
  },
});`;

const ETAGS = `<web-app xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="3.1"><context-param>
  <param-name>org.eclipse.jetty.servlet.Default.etags</param-name><param-value>true</param-value>
</context-param></web-app>`;

const TAG_LIBRARY = `<taglib xmlns="http://java.sun.com/xml/ns/javaee" version="2.1">
  <tlib-version>1.0</tlib-version><short-name>parts</short-name><uri>urn:parts</uri>
  <tag-file><name>part</name><path>/META-INF/tags/part.tag</path></tag-file>
</taglib>`;

function sources(release: Release): Files {
  const script = (name: string) => `document.body.append(' ${name}-${release}');`;
  const scripts = ['app.js', 'webjars/shop/1.0/widget.js', 'part.js'].map((src) => `<script src="${src}"></script>`);
  return {
    'web/index.html': `<!doctype html><html><head></head><body>page-${release}${scripts.join('')}</body></html>`,
    'web/app.js': script('script'),
    'widgets/widget.js': script('webjar'),
    'parts/META-INF/resources/part.js': script('jar'),
    'web/own.jsp': `jsp-${release}`,
    // These JSPs stay the same, and only what they use changes.
    'web/include.jsp': '<%@ include file="/WEB-INF/fragment.txt" %>',
    'web/WEB-INF/fragment.txt': `fragment-${release}`,
    'web/tag.jsp': '<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %><t:word/>',
    'web/WEB-INF/tags/word.tag': `tag-${release}`,
    'web/jar-tag.jsp': '<%@ taglib prefix="p" uri="urn:parts" %><p:part/>',
    'parts/META-INF/parts.tld': TAG_LIBRARY,
    'parts/META-INF/tags/part.tag': `jar-tag-${release}`,
    'parts/META-INF/resources/jar.jsp': `jar-jsp-${release}`,
  };
}

/** What each address of that site shows. */
const site = (context: string, release: Release) => ({
  [`/${context}/`]: `page-${release} script-${release} webjar-${release} jar-${release}`,
  [`/${context}/own.jsp`]: `jsp-${release}`,
  [`/${context}/include.jsp`]: `fragment-${release}`,
  [`/${context}/tag.jsp`]: `tag-${release}`,
  [`/${context}/jar-tag.jsp`]: `jar-tag-${release}`,
  [`/${context}/jar.jsp`]: `jar-jsp-${release}`,
});

async function build(project: Workspace, args: string[], SOURCE_DATE_EPOCH?: string) {
  const { code, stderr } = await project.trellis([...args, '--offline'], { env: { SOURCE_DATE_EPOCH } });
  expect(code, stderr).toBe(0);
}

/** Builds both releases of each war, and returns a function that picks some by context name. */
async function buildReleases() {
  const project = workspace({ 'build.config.ts': BUILD_FILE, 'etags.xml': ETAGS });
  await build(project, ['init', 'starter']);
  const [page, script] = ['starter/src/webapp/index.html', 'starter/src/web/main.ts'];
  const [pageText, scriptText] = [project.read(page), project.read(script)];
  const saved = (name: string, release: Release) => project.path(`${name}-${release}.war`);
  for (const release of ['one', 'two'] as const) {
    project.write({
      ...sources(release),
      [page]: pageText.replace('<body>', `<body>page-${release} `),
      [script]: scriptText.replace('Hello', release),
    });
    await build(project, ['plain', 'jetty', 'single']);
    for (const name of ['plain', 'jetty', 'single'])
      copyFileSync(project.path(`build/${name}.war`), saved(name, release));
    await build(project, ['plain'], '315532800');
    copyFileSync(project.path('build/plain.war'), saved('epoch', release));
    await build(project, ['-C', 'starter', 'package']);
    copyFileSync(project.path('starter/build/starter.war'), saved('starter', release));
  }
  const wars = (release: Release, ...names: string[]) =>
    Object.fromEntries(names.map((name) => [name, saved(name, release)]));
  return { project, wars };
}

const starter = (release: Release) => ({ '/starter/': `page-${release} ${release} from starter` });
const deepLink = (release: Release) => ({ '/single/items/tea': site('single', release)['/single/'] ?? '' });

/** Goes to each address as a link would, since a reload asks the server whatever the cache holds. */
async function expectShown(page: Page, url: string, expected: Record<string, string>) {
  const shown: Record<string, string> = {};
  for (const path of Object.keys(expected)) {
    await page.goto('about:blank');
    await page.goto(url + path);
    shown[path] = (await page.innerText('body')).replace(/\s+/g, ' ').trim();
  }
  expect(shown).toEqual(expected);
}

test.for([true, false])(
  'a returning browser gets each release from Tomcat, with unpackWARs %s',
  { timeout: 400_000 },
  async (unpackWARs, context) => {
    needs(context, 'jdk', 'tomcat', 'chromium');
    const { wars } = await buildReleases();
    const names = ['plain', 'epoch', 'single', 'starter'];
    const tomcat = await startTomcat(wars('one', ...names), { unpackWARs, autoDeploy: true });
    const { page } = await openBrowser();
    const expectRelease = (release: Release) =>
      expectShown(page, tomcat.url, {
        ...site('plain', release),
        ...site('epoch', release),
        ...deepLink(release),
        ...starter(release),
      });

    await expectRelease('one');
    await tomcat.restart(wars('two', ...names));
    await expectRelease('two');
    await tomcat.redeploy(wars('one', ...names));
    await expectRelease('one');
  },
);

test('a returning browser gets each release that unzip or jar has unpacked for Tomcat', {
  timeout: 400_000,
}, async (context) => {
  needs(context, 'jdk', 'tomcat', 'chromium', 'unzip');
  const { project, wars } = await buildReleases();
  const unpack = (release: Release) => {
    const { plain = '' } = wars(release, 'plain');
    execFileSync('unzip', ['-qo', plain], { cwd: project.path('unzip') });
    execFileSync('jar', ['xf', plain], { cwd: project.path('jar') });
  };
  project.write({ 'unzip/index.html': '', 'jar/index.html': '' });
  unpack('one');
  const tomcat = await startTomcat({ unzip: project.path('unzip'), jar: project.path('jar') });
  const { page } = await openBrowser();
  await expectShown(page, tomcat.url, { ...site('unzip', 'one'), ...site('jar', 'one') });
  unpack('two');
  await tomcat.restart({});
  await expectShown(page, tomcat.url, { ...site('unzip', 'two'), ...site('jar', 'two') });
});

test('Jetty deploys the wars, and with ETags a returning browser gets each release', {
  timeout: 400_000,
}, async (context) => {
  needs(context, 'jdk', 'jetty', 'chromium');
  const { wars } = await buildReleases();
  const names = ['plain', 'jetty', 'single', 'starter'];
  const jetty = await startJetty(wars('one', ...names));
  const { page } = await openBrowser();
  const expectRelease = async (release: Release) => {
    await expectShown(page, jetty.url, { ...site('jetty', release), ...deepLink(release), ...starter(release) });
    expect(await (await jetty.get('/plain/own.jsp')).text()).toBe(`jsp-${release}`);
    expect(await (await jetty.get('/plain/')).text()).toContain(`page-${release}`);
  };

  await expectRelease('one');
  for (const release of ['two', 'one'] as const) {
    await jetty.restart(wars(release, ...names));
    await expectRelease(release);
  }
});

test('Jetty takes its dates from SOURCE_DATE_EPOCH, so that they can rise with each release', async (context) => {
  needs(context, 'jdk', 'jetty');
  const project = workspace({ 'build.config.ts': BUILD_FILE, ...sources('one') });
  await build(project, ['plain'], '1700000000');
  const jetty = await startJetty({ plain: project.path('build/plain.war') });
  // The hour depends on the server's time zone.
  expect((await jetty.get('/plain/app.js')).headers.get('last-modified')).toContain('Nov 2023');
});
