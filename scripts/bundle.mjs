import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundleCommand } from './bundle-command.mjs';

/** As in Vite, `?raw` imports a file as text. */
const RAW_IMPORTS = {
  name: 'raw-imports',
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]page[\\/][^\\/]+$/ }, ({ path, suffix }) =>
      suffix === '?raw' ? { contents: readFileSync(path), loader: 'text' } : undefined,
    );
  },
};

/** What all bundles share. Of the packages, `dependencies` stay outside and any other is taken in. */
export const BUNDLE_OPTIONS = /** @type {const} */ ({
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  loader: { '.java': 'text' },
  plugins: [RAW_IMPORTS],
  external: Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies),
  logLevel: 'warning',
});

/** The library and the plug-ins are ES modules, in chunks that load on first use. */
const LIBRARY = {
  entryPoints: { index: 'src/index.ts', esbuild: 'src/plugins/esbuild.ts', vite: 'src/plugins/vite.ts' },
  outExtension: { '.js': '.mjs' },
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
};

const LAUNCHER = { entryPoints: { cli: 'src/cli/launch.ts' }, format: 'cjs' };

/**
 * Writes all the code that is published.
 * @param {string} outdir
 * @param {string} sourceDigest
 */
export async function bundleTrellis(outdir, sourceDigest) {
  const define = { TRELLIS_SOURCE_DIGEST: JSON.stringify(sourceDigest) };
  const options = { ...BUNDLE_OPTIONS, outdir, define, metafile: true };
  const results = await Promise.all([
    build({ ...options, ...LIBRARY }),
    build({ ...options, ...LAUNCHER }),
    bundleCommand({ ...options, outdir: join(outdir, 'command') }),
  ]);
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeFileSync(join(outdir, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(inputs));
}

/** The licence of each package that one of these files belongs to. */
function licenceNotices(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${name} has no licence file, so it cannot be bundled`);
    return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
  });
  return ['Trellis holds code from these packages.\n', ...notices].join(`\n${'-'.repeat(80)}\n`);
}
