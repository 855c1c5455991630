import { createRequire } from 'node:module';
import type { FileSource, Task } from '../src/engine/task.js';
import { choice, either, flag, recordOf, text, texts } from '../src/model/declarations/shape.js';
import type { OneOrMany } from '../src/support/collections.js';
import { type ClassPathOptions, planClassPath } from './javascript/class-path.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { OutputFolder } from './shared/output-folder.js';
import type { CommonOptions, Project } from './shared/project.js';

/** How a file that is imported becomes part of a bundle. */
export type BundleLoader = 'js' | 'jsx' | 'ts' | 'tsx' | 'css' | 'json' | 'text' | 'file' | 'dataurl' | 'empty';

export interface BundleOptions<Conf extends string = string> extends CommonOptions, ClassPathOptions<Conf> {
  /** The scripts, style sheets or pages to start from. An object's keys name the outputs: `{ 'js/app': 'main.ts' }`. */
  readonly entry: OneOrMany<string> | Readonly<Record<string, string>>;
  /** The folder for the bundles. Default: `build/<task name>`. */
  readonly to?: string;
  /** Tasks that generate files which the code imports. Other imported files are found without being named. */
  readonly inputs?: FileSource;
  /** Where the code will run. Default: `browser`. */
  readonly platform?: 'browser' | 'node' | 'neutral';
  /** The kind of module to write. Default: `esm`. */
  readonly format?: 'esm' | 'iife' | 'cjs';
  /** The oldest language version or engines to support, such as `es2020` or `['chrome100', 'safari15']`. */
  readonly target?: OneOrMany<string>;
  /** Whether to make the output small. Default: true. */
  readonly minify?: boolean;
  /** Whether to write a .map file beside each bundle. Default: false. */
  readonly sourcemap?: boolean;
  /** Whether shared and dynamically imported code goes into files of its own. Needs `esm`. Default: false. */
  readonly splitting?: boolean;
  /** Whether each bundle's name holds a hash of its content. Default: true if an entry is a page. */
  readonly hash?: boolean;
  /** Global names to replace, each by a JavaScript expression: `{ VERSION: JSON.stringify('1.0') }`. */
  readonly define?: Readonly<Record<string, string>>;
  /** Imports, and addresses in a page, to leave as they are. Each may have one `*`. */
  readonly external?: OneOrMany<string>;
  /** Loaders by extension, such as `{ '.html': 'text' }`. Images and fonts are `file` unless said otherwise. */
  readonly loader?: Readonly<Record<string, BundleLoader>>;
}

/** What was written for one script or style sheet, by names within the bundle's folder. */
export interface BundledEntry {
  /** The bundle itself. */
  readonly file: string;
  /** The styles that a script imports, if any. */
  readonly css?: string;
}

/** The value of a `bundle` task. */
export interface BuiltBundle extends OutputFolder {
  /** By the path of each source, such as `src/main.ts`. */
  readonly entries: Readonly<Record<string, BundledEntry>>;
}

export const BUNDLE_OPTIONS = {
  entry: 'required',
  to: 'optional',
  inputs: 'optional',
  classpath: 'optional',
  provided: 'optional',
  platform: 'optional',
  format: 'optional',
  target: 'optional',
  minify: 'optional',
  sourcemap: 'optional',
  splitting: 'optional',
  hash: 'optional',
  define: 'optional',
  external: 'optional',
  loader: 'optional',
} as const satisfies OptionList<BundleOptions>;

const BUNDLE_SHAPES = {
  entry: either(texts, recordOf(text)),
  to: text,
  platform: choice('browser', 'node', 'neutral'),
  format: choice('esm', 'iife', 'cjs'),
  target: texts,
  minify: flag,
  sourcemap: flag,
  splitting: flag,
  hash: flag,
  provided: texts,
  define: recordOf(text),
  external: texts,
  loader: recordOf(text),
} as const;

/** Read from its manifest, so that a build with nothing to do never loads esbuild. */
function esbuildVersion(): string {
  return (createRequire(import.meta.url)('esbuild/package.json') as { version: string }).version;
}

/** Bundles JavaScript, TypeScript and CSS with esbuild. The task stands for its folder. */
export function bundle(project: Project, options: BundleOptions): Task<BuiltBundle> {
  checkValues(options, BUNDLE_SHAPES);
  const { to, inputs, classpath, provided, description, dependsOn, ...settings } = options;
  const plan = planClassPath(project, { classpath, provided });
  return builtInTask(
    'bundle',
    { description, dependsOn },
    {
      description: 'Bundle scripts and styles',
      inputs: [inputs ?? [], plan.inputs],
      outputs: ({ name }) => to ?? `build/${name}`,
      staged: true,
      options: { ...settings, ...plan.options },
      tools: () => ({ esbuild: esbuildVersion() }),
      cacheable: true,
      async run(context) {
        const { writeBundle } = await import('./javascript/write-bundle.js');
        const [path] = context.outputs as [string];
        return { path, entries: await writeBundle(context, options, plan, path) };
      },
    },
  );
}
