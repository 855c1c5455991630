import { type BuildOptions, type BuildResult, build, type Metafile, context as open, type Plugin } from 'esbuild';
import type { TaskContext } from '../../src/engine/task.js';
import { getOrCreate } from '../../src/support/collections.js';
import { BARE_IMPORT, resolveImport } from './esbuild-imports.js';
import { importRouter } from './import-route.js';
import type { PackagePlaces } from './package-places.js';
import type { ParsedFiles } from './parsed-files.js';

const IN_MEMORY = { metafile: true, write: false } as const;

/** Bundles, and writes nothing. Under `--watch`, esbuild keeps what it has parsed for the next run. */
export async function runEsbuild(
  context: TaskContext,
  options: BuildOptions,
  places: PackagePlaces,
  parsed: ParsedFiles,
): Promise<BuildResult<typeof IN_MEMORY>> {
  const settings = { ...options, ...IN_MEMORY, plugins: pluginsFor(places) };
  if (!context.watching) return build(settings);
  const kept = await context.keep({
    name: 'esbuild',
    key: { options, places, generation: parsed.generation() },
    open: () => open(settings),
    close: (value) => value.dispose(),
  });
  return kept.rebuild();
}

/** Each call to a plug-in crosses between two processes, so a build that needs none has none. */
function pluginsFor(places: PackagePlaces): Plugin[] {
  if (places.packages.length + places.external.length === 0) return [];
  const routeOf = importRouter(places);
  const setup: Plugin['setup'] = (build) =>
    build.onResolve({ filter: BARE_IMPORT }, (args) => resolveImport(build, args, places.store, routeOf));
  return [{ name: 'trellis', setup }];
}

/** A failed build has no metafile. This runs it again, to hear which files it reads and which imports it tries. */
export async function surveyFailure(options: BuildOptions, places: PackagePlaces): Promise<Metafile['inputs']> {
  const read = new Map<string, Metafile['inputs'][string]>();
  const importsOf = (file: string): Metafile['inputs'][string]['imports'] =>
    getOrCreate(read, file, () => ({ bytes: 0, imports: [] })).imports;
  const setup: Plugin['setup'] = (build) => {
    build.onLoad({ filter: /^/, namespace: 'file' }, ({ path }) => void importsOf(path));
    build.onResolve({ filter: /^/ }, ({ path, importer, kind }) => {
      // Where it leads is not known, so every place where it might is of interest.
      if (importer) importsOf(importer).push({ path: '', original: path.replace(/[?#].*/, ''), kind });
      return undefined;
    });
  };
  const plugins = [{ name: 'survey', setup }, ...pluginsFor(places)];
  await build({ ...options, write: false, plugins }).catch(() => {});
  return Object.fromEntries(read);
}
