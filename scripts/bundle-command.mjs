// The command is a folder of scripts, which src/cli/launch.ts loads as each is needed.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { build, transform } from 'esbuild';

const MAIN = resolve('src/cli/main.ts');

/**
 * esbuild makes a chunk of each set of files that the same entry points reach, which would cut what every run loads
 * into dozens. With each `import()` made to reach all of that too, it stays one chunk.
 */
const ONE_CORE = {
  name: 'one-core',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, kind, resolveDir }) =>
      kind === 'dynamic-import' ? { path: relative('.', join(resolveDir, path)), namespace: 'lazy' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `import ${JSON.stringify(MAIN)}; export * from ${JSON.stringify(resolve(path))};`,
      resolveDir: '.',
    }));
  },
};

const AS_SCRIPT = {
  format: 'cjs',
  // Names stay, for the stack traces in bug reports.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'TRELLIS_URL' },
  banner: '(function (require, TRELLIS_EXPORT, TRELLIS_URL, TRELLIS_IMPORT) { "use strict";',
  footer: '})',
};

/** esbuild would put each export behind two getters, which every call between chunks would pay for. */
function withPlainExports(chunk) {
  return chunk.replace(
    /(?<=\n)export \{([^}]*)\};\n$/,
    (_, list) => `TRELLIS_EXPORT({${list.replace(/(\S+) as ([\w$]+)/g, '$2: $1')}});`,
  );
}

/**
 * Only ES modules can be split into chunks, so each is turned into a script afterwards.
 * @param {import('esbuild').BuildOptions & { outdir: string }} options
 */
export async function bundleCommand(options) {
  const result = await build({
    ...options,
    entryPoints: [MAIN],
    splitting: true,
    plugins: [...options.plugins, ONE_CORE],
    legalComments: 'none',
    write: false,
  });
  mkdirSync(options.outdir, { recursive: true });
  const write = async ({ path, text }) =>
    writeFileSync(path, (await transform(withPlainExports(text), { ...AS_SCRIPT, target: options.target })).code);
  await Promise.all(result.outputFiles.map(write));
  return result;
}
