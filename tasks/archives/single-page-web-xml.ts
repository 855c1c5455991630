import { childNamed, childrenNamed, childText, type XmlElement } from '../../src/formats/xml/element.js';
import { parseXml } from '../../src/formats/xml/parse.js';
import { element, writeElement, writeXml, type XmlNode } from '../../src/formats/xml/write.js';
import { TrellisError } from '../../src/support/problem.js';
import { JSP } from './single-page-jsp.js';

export interface SinglePageSettings {
  readonly page: string;
  /** Paths below which nothing is a deep link. */
  readonly exclude: readonly string[];
  /** The endings of files' names, such as `.js`. */
  readonly assets: readonly string[];
}

const SERVLET = 'trellis-single-page';
/** Without ETags, Jetty takes a changed file for unchanged whenever its new date is the earlier one. */
const JETTY_ETAGS = 'org.eclipse.jetty.servlet.Default.etags';

/** Servlet 3.0 is the oldest version that scans for annotations, and every later container reads it. */
const WEB_APP = { xmlns: 'http://java.sun.com/xml/ns/javaee', version: '3.0' };

/** A web.xml that sends the page's own address, and every 404, to the JSP. The user's own is added to. */
export function singlePageWebXml(
  settings: SinglePageSettings,
  own?: { readonly bytes: Uint8Array; readonly origin: string },
): string | Uint8Array {
  if (!own) return writeXml(element('web-app', declarations(settings), WEB_APP));
  const root = parseXml(own.bytes, own.origin);
  refuseOwn404(root);
  const added = declarations(settings, root)
    .map((node) => writeElement(node, '  '))
    .join('')
    .replace(/[^\0-\x7f]/gu, (character) => `&#${character.codePointAt(0)};`);
  // ASCII goes in between the bytes, so the file keeps its encoding, comments and layout.
  const text = Buffer.from(own.bytes)
    .toString('latin1')
    .replace(/(<web-app\b[^<>]*)\/>/, '$1>\n</web-app>');
  const end = text.replace(/<!--.*?-->/gs, (comment) => ' '.repeat(comment.length)).lastIndexOf('</web-app');
  if (root.name === 'web-app' && end >= 0) return Buffer.from(text.slice(0, end) + added + text.slice(end), 'latin1');
  throw new TrellisError({
    code: 'unsupported',
    message: "'singlePage' cannot add to this web.xml",
    location: root.location,
    fix: 'write it in UTF-8, with <web-app> as its root and no namespace prefix',
  });
}

function declarations({ page, exclude, assets }: SinglePageSettings, own?: XmlElement): XmlNode[] {
  const hasWelcomeFiles = own && childNamed(own, 'welcome-file-list');
  const setsEtags =
    own && childrenNamed(own, 'context-param').some((each) => childText(each, 'param-name') === JETTY_ETAGS);
  const name = element('servlet-name', SERVLET);
  return [
    ...(setsEtags ? [] : [parameter('context-param', JETTY_ETAGS, 'true')]),
    element('servlet', [
      name,
      element('jsp-file', `/${JSP}`),
      parameter('init-param', 'exclude', exclude.join('|')),
      parameter('init-param', 'assets', assets.join('|')),
      element('load-on-startup', '1'),
    ]),
    // An error page is found by its address, and only through this mapping does the JSP get its settings.
    element('servlet-mapping', [name, element('url-pattern', `/${page}`)]),
    ...(hasWelcomeFiles ? [] : [element('welcome-file-list', [...new Set([page, 'index.html'])].map(welcomeFile))]),
    element('error-page', [element('error-code', '404'), element('location', `/${page}`)]),
  ];
}

function parameter(kind: string, name: string, value: string): XmlNode {
  return element(kind, [element('param-name', name), element('param-value', value)]);
}

function welcomeFile(name: string): XmlNode {
  return element('welcome-file', name);
}

function refuseOwn404(root: XmlElement): void {
  const own = childrenNamed(root, 'error-page').find((page) => childText(page, 'error-code') === '404');
  if (!own) return;
  throw new TrellisError({
    code: 'conflict',
    message: "web.xml has an error page for 404, and 'singlePage' needs that place",
    location: own.location,
    fix: "remove that <error-page>, or leave 'singlePage' out",
  });
}
