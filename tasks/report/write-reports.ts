import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { entryTime } from '../../src/archive/entry-time.js';
import type { Resolution } from '../../src/model/resolution.js';
import { graphsOf } from '../../src/resolve/need-graph.js';
import type { DeclaredWar } from '../shared/declared-wars.js';
import { cycloneDx } from './cyclonedx.js';
import { readFileFacts } from './file-facts.js';
import { PAGE_NAME, reportNames } from './file-names.js';
import { ivyReport } from './ivy-report.js';
import { renderPage } from './page.js';
import { configurationView, warViews } from './views.js';

/** Writes every report into a folder, and returns their paths, the page's first. */
export async function writeReports(
  folder: string,
  resolution: Resolution,
  wars: readonly DeclaredWar[],
): Promise<string[]> {
  const date = entryTime(process.env.SOURCE_DATE_EPOCH);
  const factsOf = await readFileFacts(resolution);
  const graphs = graphsOf([resolution]);
  const configurations = graphs.map(({ name }) => name);
  const views = graphs.map((graph) => configurationView(graph, factsOf));
  const files = new Map([[PAGE_NAME, renderPage(resolution.root, views, warViews(wars, resolution, factsOf))]]);
  for (const graph of graphs) {
    const { xml, sbom } = reportNames(graph.root, graph.name);
    files.set(xml, ivyReport(graph, { configurations, date, factsOf })).set(sbom, cycloneDx(graph, factsOf));
  }
  await mkdir(folder, { recursive: true });
  for (const [name, text] of files) await writeFile(join(folder, name), text);
  return Array.from(files.keys(), (name) => join(folder, name));
}
