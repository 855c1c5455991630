import AdmZip from 'adm-zip';
import { expect, test } from 'vitest';
import { parseXml } from '../../src/formats/xml/parse.js';
import { singlePageWebXml } from '../../tasks/archives/single-page-web-xml.js';
import { workspace } from '../harness/workspace.js';
import { buildFile } from './javascript/packages.js';

const SETTINGS = { page: 'caf\u00e9&.html', exclude: ['api'], assets: ['.js'] };
const addTo = (text: string) =>
  Buffer.from(singlePageWebXml(SETTINGS, { bytes: Buffer.from(text, 'latin1'), origin: 'web.xml' }));

test('a web.xml keeps its bytes and its encoding', () => {
  const start = '<?xml version="1.0" encoding="ISO-8859-1"?><web-app><display-name>\u00e9</display-name>';
  const merged = addTo(`${start}</web-app>`);
  expect(merged.toString('latin1').startsWith(start)).toBe(true);
  for (const bytes of [merged, addTo('<web-app version="3.1"/>')]) {
    const errorPage = parseXml(bytes, 'web.xml').children.at(-1);
    expect(errorPage?.children.map(({ text }) => text)).toEqual(['404', '/caf\u00e9&.html']);
  }
});

test('a web.xml that sets the ETags of Jetty keeps its setting, and gets no second one', () => {
  const name = '<param-name>org.eclipse.jetty.servlet.Default.etags</param-name>';
  const own = `<context-param>${name}<param-value>false</param-value></context-param>`;
  const count = (inner: string) => addTo(`<web-app>${inner}</web-app>`).toString().split(name).length - 1;
  expect([count(''), count(own)]).toEqual([1, 1]);
});

test('a web.xml with a 404 page of its own is refused', () => {
  expect(() => addTo('<web-app><error-page><error-code>404</error-code></error-page></web-app>')).toThrow(
    'has an error page for 404',
  );
});

test('a page that was built for the server’s root is mended, and a missing page is named', async () => {
  const project = workspace({
    ...buildFile(`app: war({ to: 'build/app.war', content: 'dist', singlePage: { page: 'app.html' } }),
      lost: war({ content: 'dist', singlePage: true })`),
    'dist/app.html': '<base href="/"><script type="module" src="/a/b.js"></script><img src="/portal/logo.png">',
    'dist/a/b.js': '',
  });
  const { stderr } = await project.trellis(['app', 'lost', '--continue']);
  expect(stderr).toMatch(/app\.html was built for a server's root[\s\S]*base: '\.\/'/);
  expect(stderr).toMatch(/the war has no index\.html[\s\S]*app\.html/);
  const template = new AdmZip(project.path('build/app.war')).readAsText('WEB-INF/single-page.html');
  expect(template.replaceAll('@@TRELLIS_CONTEXT_PATH@@', '/shop')).toBe(
    '<base href="/shop/"><script type="module" src="/shop/a/b.js"></script><img src="/portal/logo.png">',
  );
});
