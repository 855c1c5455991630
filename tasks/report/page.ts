import { createHash } from 'node:crypto';
import type { ModuleRevisionId } from '../../src/model/ids.js';
import { html, type Markup } from './markup.js';
import graphScript from './page/graph.js?raw';
import navigationScript from './page/navigation.js?raw';
import styles from './page/styles.css?raw';
import tablesScript from './page/tables.js?raw';
import { configurationSection, type Section, warSection } from './sections.js';
import type { ConfigurationView, WarView } from './views.js';

export const PAGE_TITLE = 'Dependencies of';

/** Each stands alone. Navigation is last, since the others listen for the view that it shows. */
const SCRIPTS = [graphScript, tablesScript, navigationScript].map(withLineFeeds);
const STYLES = withLineFeeds(styles);

/** The whole page. Its tables are plain HTML, so they can be read where scripts are barred. */
export function renderPage(
  root: ModuleRevisionId,
  configurations: readonly ConfigurationView[],
  wars: readonly WarView[],
): string {
  const groups = [
    ['Configurations', configurations.map(configurationSection)],
    ['Wars', wars.map(warSection)],
  ] as const;
  // The browser itself then holds the page to its own code, and to making no request.
  const policy = `default-src 'none'; img-src data:; style-src ${allow(STYLES)}; script-src ${SCRIPTS.map(allow).join(' ')}`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${PAGE_TITLE} ${root.module} ${root.revision}</title>
<link rel="icon" href="data:,">
<style>${{ html: STYLES }}</style>
</head>
<body>
<header>
<h1><small>${root.organisation}</small> ${root.module} <small>${root.revision}</small></h1>
${groups.map(([title, sections]) => sections.length > 0 && navigation(title, sections))}
<input type="search" aria-label="Search" placeholder="Search (press /)" autocomplete="off" hidden>
</header>
<main>
${groups.map(([, sections]) => sections.map(({ markup }) => markup))}
</main>
${SCRIPTS.map((script) => html`<script type="module">${{ html: script }}</script>\n`)}</body>
</html>
`.html;
}

function navigation(title: string, sections: readonly Section[]): Markup {
  const links = sections.map(({ id, title, count }) => html`<a href="#${id}">${title} <small>${count}</small></a>`);
  return html`<nav aria-label="${title}">${links}</nav>\n`;
}

function allow(code: string): string {
  return `'sha256-${createHash('sha256').update(code).digest('base64')}'`;
}

/** A browser takes the digest after it has read CRLF as LF. */
function withLineFeeds(text: string): string {
  return text.replaceAll('\r\n', '\n');
}
