import { mkdir, realpath, writeFile } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import type { BuildOptions, Metafile } from 'esbuild';
import type { TaskContext } from '../../src/engine/task.js';
import { esbuildError, esbuildProblem } from '../../src/formats/esbuild-messages.js';
import { toList } from '../../src/support/collections.js';
import { mapConcurrently } from '../../src/support/concurrency.js';
import { isWithin } from '../../src/support/paths.js';
import { TrellisError } from '../../src/support/problem.js';
import type { BuiltBundle, BundleOptions } from '../bundle.js';
import { bundledEntries, type Entries, entryTable, readEntries, sourceOf } from './bundle-entries.js';
import { bundleInputs } from './bundle-inputs.js';
import type { ClassPathPlan } from './class-path.js';
import { placePackages } from './package-places.js';
import { storeFolder } from './package-store.js';
import { ParsedFiles } from './parsed-files.js';
import { runEsbuild, surveyFailure } from './run-esbuild.js';

const ASSETS = ['png', 'jpg', 'jpeg', 'gif', 'svg', 'webp', 'avif', 'ico', 'woff', 'woff2', 'ttf', 'otf', 'eot'];
const ASSET_LOADERS = Object.fromEntries(ASSETS.map((extension) => [`.${extension}`, 'file' as const]));

function toEsbuildOptions(
  options: BundleOptions,
  { pages, points }: Entries,
  root: string,
  outdir: string,
): BuildOptions {
  return {
    // Every path in the output is relative to this, so the bytes are the same in any checkout.
    absWorkingDir: root,
    entryPoints: [...points],
    entryNames: (options.hash ?? pages.length > 0) ? '[dir]/[name]-[hash]' : undefined,
    outdir,
    bundle: true,
    platform: options.platform ?? 'browser',
    format: options.format ?? 'esm',
    target: options.target === undefined ? undefined : [...toList(options.target)],
    minify: options.minify ?? true,
    sourcemap: options.sourcemap,
    splitting: options.splitting,
    define: options.define,
    external: [...toList(options.external)],
    loader: { ...ASSET_LOADERS, ...options.loader },
    logLevel: 'silent',
  };
}

export async function writeBundle(
  context: TaskContext,
  options: BundleOptions,
  plan: ClassPathPlan,
  to: string,
): Promise<BuiltBundle['entries']> {
  // esbuild reports real paths, relative to the real folder.
  const root = await realpath(context.projectDir);
  const outdir = resolve(root, relative(context.projectDir, to));
  const entries = await readEntries(context, options, root);
  const places = await placePackages(context, plan, storeFolder(root, relative(root, outdir)));
  const settings = toEsbuildOptions(options, entries, root, outdir);
  const parsed = await context.keep({ name: 'parsed files', open: () => new ParsedFiles() });
  const addInputs = (read: Metafile['inputs']): void => {
    for (const path of bundleInputs(read, entries.points.map(sourceOf), root, options.sourcemap)) {
      parsed.add(path);
      // The store's files count through the archives that they came from.
      if (!isWithin(dirname(dirname(places.store)), path)) context.addInput(path);
    }
  };
  const { warnings, metafile, outputFiles } = await runEsbuild(context, settings, places, parsed).catch(
    async (error) => {
      if (context.watching) addInputs(await surveyFailure(settings, places));
      throw esbuildError(error, 'task-failed', root);
    },
  );
  for (const warning of warnings) context.warn(esbuildProblem(warning, 'task-failed', root));
  addInputs(metafile.inputs);

  const bundles = bundledEntries(metafile, root, outdir);
  const files = new Map<string, string | Uint8Array>(outputFiles.map(({ path, contents }) => [path, contents]));
  for (const page of entries.pages) {
    const { pageFiles } = await import('./bundle-pages.js');
    for (const [name, content] of pageFiles(page, bundles, options)) files.set(resolve(outdir, name), content);
  }
  checkWithin(outdir, [...files.keys()]);
  await mkdir(context.staging.pathFor(to), { recursive: true });
  await mapConcurrently([...files], 16, ([path, content]) =>
    writeFile(context.staging.pathFor(resolve(to, relative(outdir, path))), content),
  );
  return entryTable(entries.points, bundles, root);
}

function checkWithin(outdir: string, paths: readonly string[]): void {
  const stray = paths.find((path) => !isWithin(outdir, path));
  if (stray === undefined) return;
  throw new TrellisError({
    code: 'invalid-build',
    message: `${stray} would lie outside the bundle's folder`,
    fix: "take '..' out of the names in 'entry'",
  });
}
