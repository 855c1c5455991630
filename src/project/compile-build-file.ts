import { isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildOptions, type BuildResult, build, type Loader, type Message, type Plugin } from 'esbuild';
import { esbuildProblem, isEsbuildFailure } from '../formats/esbuild-messages.js';
import { decodeText } from '../formats/text.js';
import { ImportLookups } from '../support/import-lookups.js';
import { packageAround } from '../support/package-folders.js';
import type { Aspect } from '../support/path-state.js';
import type { Problem } from '../support/problem.js';
import { TrellisError } from '../support/problem.js';
import { digestCode } from './code-digest.js';
import type { PackageImport } from './imported-packages.js';

/** How the compiled build file reaches the running copy of Trellis, whether or not one is installed beside it. */
export interface ApiBinding {
  /** The key of a registered symbol on `globalThis`. */
  readonly symbol: string;
  readonly names: readonly string[];
}

export interface Compilation {
  readonly code: string;
  readonly extension: '.mjs' | '.cjs';
  /** Its sources are relative to the build file's folder. */
  readonly sourceMap: string;
  /** The files of the build's own code, the build file first. */
  readonly sources: readonly string[];
  readonly packages: readonly PackageImport[];
  readonly codeDigest: string;
  /** Whether the code has no way to reach Node's modules or a package. */
  readonly isSelfContained: boolean;
}

/** The compiler's view of the disk, which notes what it was asked. */
export interface CompilerFiles {
  /** The bytes that count as the file's. */
  read(path: string): Uint8Array;
  look(aspect: Aspect, path: string): string;
}

const LOADERS: Readonly<Record<string, Loader>> = {
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
  '.json': 'json',
};

/** Ways to load a module that esbuild does not list among a bundle's imports. */
const LOADS_AT_RUN_TIME = /\b(?:getBuiltinModule|__require|import\()/;
/** A package's name in a call of a function that `createRequire` made. */
const REQUIRED_NAME = /(?:[rR]equire\w*(?:\.resolve)?|createRequire\w*\([^()]*\))\("([@\w][^":]*)"\)/g;

/** Bundles a build file and its own imports into one module. */
export async function compileBuildFile(file: string, api: ApiBinding, files: CompilerFiles): Promise<Compilation> {
  const sources = new Set([file]);
  const packageEntries = new Set<string>();
  const lookups = new ImportLookups(files.look);
  files.look('kind', file);
  const dir = dirname(file);
  const options = {
    entryPoints: [file],
    absWorkingDir: dir,
    outfile: join(dir, 'build.mjs'),
    write: false,
    metafile: true,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    // Node will load the packages, so they must be resolved as Node resolves them.
    conditions: [],
    mainFields: ['main'],
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    banner: {
      js: `import { createRequire as trellis$require } from 'node:module'; const require = trellis$require(import.meta.url);`,
    },
    define: OWN_PLACE,
    plugins: [
      bindApi(api),
      noteLookups(lookups),
      keepPackagesOutside(packageEntries, lookups),
      loadSources(sources, files.read),
    ],
  } satisfies BuildOptions;
  const script = await asCommonJs(options);
  const { outputFiles = [], metafile } = script ?? (await asModule(options, dir));
  const output = (suffix: string): string => outputFiles.find(({ path }) => path.endsWith(suffix))?.text ?? '';
  for (const [importer, { imports }] of Object.entries(metafile?.inputs ?? {})) {
    const patterns = imports.filter(({ path }) => path.includes('*'));
    for (const { path } of patterns) lookups.addTree(resolve(dir, dirname(importer), path.replace(/[^/]*\*.*/, '')));
  }
  const code = output('.mjs');
  // esbuild resolves imports in no fixed order.
  const position = (entry: string): number =>
    Math.max(code.indexOf(pathToFileURL(entry).href), code.indexOf(JSON.stringify(entry)));
  const entries = [...packageEntries].sort((a, b) => position(a) - position(b));
  const required = [...code.matchAll(REQUIRED_NAME)].flatMap(([, name = '']) => (isBuiltin(name) ? [] : name));
  const folders = [...new Set([...sources].map(dirname))].sort();
  return {
    code,
    extension: script ? '.cjs' : '.mjs',
    sourceMap: output('.map'),
    sources: [...sources],
    packages: [
      ...entries.map((entry) => ({ root: packageAround(entry) as string })),
      ...[...new Set(required)].flatMap((name) => folders.map((from) => ({ name, from }))),
    ],
    codeDigest: digestCode(code, entries, dir),
    isSelfContained: script !== undefined && !LOADS_AT_RUN_TIME.test(code),
  };
}

/** Whether the build file is an ES module, and its bundle imports nothing. */
function standsAlone({ metafile }: BuildResult): boolean {
  return Object.values(metafile?.outputs ?? {}).every(
    ({ entryPoint, imports }) =>
      imports.length === 0 && (!entryPoint || metafile?.inputs[entryPoint]?.format === 'esm'),
  );
}

/** CommonJS loads sooner. esbuild objects to what only a module can do: a top-level `await`, or `import.meta`. */
async function asCommonJs(options: BuildOptions): Promise<BuildResult | undefined> {
  const result = await build({
    ...options,
    format: 'iife',
    globalName: 'trellis$build',
    // The parameters hide the names that a module does not have.
    banner: { js: "module.exports = ((module, exports) => { 'use strict';" },
    footer: { js: 'return trellis$build; })();' },
  }).catch(() => undefined);
  return result?.warnings.length === 0 && standsAlone(result) ? result : undefined;
}

function asModule(options: BuildOptions, dir: string): Promise<BuildResult> {
  return build(options).catch((error) => {
    throw isEsbuildFailure(error) ? new TrellisError(error.errors.map((message) => toProblem(message, dir))) : error;
  });
}

/** esbuild's advice on a missing import is about its own options, which the user cannot reach. */
function toProblem(message: Message, dir: string): Problem {
  const problem = esbuildProblem(message, 'invalid-build', dir);
  // Something left open runs on into the line that was added at the end, which the user never wrote.
  if (problem.location && message.location?.lineText.includes(`'${PLACE_MODULE}'`)) {
    const location = { file: problem.location.file, line: message.location.line - 1 };
    return { code: 'invalid-build', message: 'unexpected end of file', location, fix: 'close what was left open' };
  }
  if (message.text.includes('"api:trellis-build"')) {
    const fix = problem.fix ?? 'a built-in task is not imported, but handed over: targets: ({ jar }) => ({ ... })';
    return { ...problem, message: problem.message.replace('"api:', '"'), fix };
  }
  if (!message.text.startsWith('Could not resolve')) return problem;
  return { ...problem, notes: [], fix: problem.fix ?? 'check the path, or install the package' };
}

function bindApi({ symbol, names }: ApiBinding): Plugin {
  return {
    name: 'api',
    setup(esbuild): void {
      esbuild.onResolve({ filter: /^trellis-build$/ }, ({ path }) => ({ path, namespace: 'api' }));
      esbuild.onLoad({ filter: /./, namespace: 'api' }, () => ({
        contents: `export const { ${names.join(', ')} } = globalThis[Symbol.for(${JSON.stringify(symbol)})];`,
      }));
    },
  };
}

/** Only listens: esbuild goes on to resolve and load each file. */
function noteLookups(lookups: ImportLookups): Plugin {
  return {
    name: 'lookups',
    setup(esbuild): void {
      esbuild.onResolve({ filter: /./, namespace: 'file' }, ({ path, kind, resolveDir }) => {
        if (kind !== 'entry-point' && path !== PLACE_MODULE) lookups.addImport(path, resolveDir);
        return undefined;
      });
      esbuild.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => void lookups.addSettings(dirname(path)));
    },
  };
}

/** An installed package stays where it is, with its native code and data files. */
function keepPackagesOutside(entries: Set<string>, lookups: ImportLookups): Plugin {
  return {
    name: 'packages',
    setup(esbuild): void {
      esbuild.onResolve({ filter: /^[^./]/ }, async ({ path: specifier, pluginData, kind, importer, resolveDir }) => {
        if (pluginData === entries || kind === 'entry-point' || specifier === PLACE_MODULE) return undefined;
        const { path } = await esbuild.resolve(specifier, { kind, importer, resolveDir, pluginData: entries });
        if (isAbsolute(path)) lookups.addResult(path);
        if (!packageAround(path) || extname(path) in LOADERS) return undefined;
        entries.add(path);
        return { path: kind === 'require-call' ? path : pathToFileURL(path).href, external: true };
      });
    },
  };
}

const PLACE_MODULE = 'trellis:place';
const OWN_PLACE = {
  'import.meta.url': 'trellis$url',
  'import.meta.dirname': 'trellis$dirname',
  'import.meta.filename': 'trellis$filename',
  __dirname: 'trellis$dirname',
  __filename: 'trellis$filename',
};

/** Loads the build's own files, each still knowing its own place after they are bundled. */
function loadSources(sources: Set<string>, read: (path: string) => Uint8Array): Plugin {
  return {
    name: 'sources',
    setup(esbuild): void {
      esbuild.onResolve({ filter: /^trellis:place$/ }, ({ importer }) => ({ path: importer, namespace: 'place' }));
      esbuild.onLoad({ filter: /./, namespace: 'place' }, ({ path }) => {
        const place = { trellis$url: pathToFileURL(path).href, trellis$dirname: dirname(path), trellis$filename: path };
        return { contents: JSON.stringify(place), loader: 'json' };
      });
      esbuild.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
        sources.add(path);
        const text = decodeText(read(path));
        if (!/\.(?:[cm]?[jt]s|tsx|json)$/.test(path)) return undefined;
        const loader = LOADERS[extname(path)] ?? 'js';
        if (loader === 'json' || !/import\.meta|__dirname|__filename/.test(text)) return { contents: text, loader };
        // Imports are hoisted, so one at the end serves, and moves none of the user's lines.
        return {
          contents: `${text}\nimport { trellis$url, trellis$dirname, trellis$filename } from '${PLACE_MODULE}';`,
          loader,
        };
      });
    },
  };
}
