import type { FileSource, Task } from '../src/engine/task.js';
import { flag, text, texts } from '../src/model/declarations/shape.js';
import type { OneOrMany } from '../src/support/collections.js';
import { TrellisError } from '../src/support/problem.js';
import {
  PACKAGE_OPTIONS,
  PACKAGE_SHAPES,
  type PackageOptions,
  packageEnvInputs,
  packageSettings,
  RUN_VARIABLES,
} from './javascript/package-options.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues, variableNames } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { Project } from './shared/project.js';

export interface NpmRunOptions extends PackageOptions {
  /** A script of package.json, which the package manager runs. */
  readonly script?: string;
  /** In place of `script`, a program that an installed package provides. It is never downloaded. */
  readonly bin?: string;
  /** The files and tasks that it reads, an `npmInstall` task among them. Without this it runs every time. */
  readonly inputs?: FileSource;
  /** The names of environment variables that affect the result. A change runs it again. */
  readonly envInputs?: readonly string[];
  /** The files and folders that it alone writes, from the project's folder. What it wrote there last time is removed before it runs. */
  readonly outputs?: OneOrMany<string>;
  /** Keep its result in the output cache. `inputs` must then name all that it reads. Default: false. */
  readonly cacheable?: boolean;
}

export const NPM_RUN_OPTIONS = {
  ...PACKAGE_OPTIONS,
  script: 'optional',
  bin: 'optional',
  inputs: 'optional',
  envInputs: 'optional',
  outputs: 'optional',
  cacheable: 'optional',
} as const satisfies OptionList<NpmRunOptions>;

/** Runs a package's script or binary, and fails if it does. The task stands for its outputs. */
export function npmRun(_project: Project, options: NpmRunOptions): Task<void> {
  checkValues(options, {
    ...PACKAGE_SHAPES,
    script: text,
    bin: text,
    envInputs: variableNames,
    outputs: texts,
    cacheable: flag,
  });
  const { script, bin, inputs, outputs } = options;
  if ((script === undefined) === (bin === undefined)) {
    const fix = "write { script: 'build' } or { bin: 'vite', args: ['build'] }";
    throw new TrellisError({ code: 'invalid-build', message: "npmRun needs either 'script' or 'bin'", fix });
  }
  return builtInTask('npmRun', options, {
    description: script === undefined ? `Run ${bin}` : `Run the script '${script}'`,
    inputs,
    outputs,
    cacheable: options.cacheable,
    options: { ...packageSettings(options), script, bin },
    envInputs: [...packageEnvInputs(options, RUN_VARIABLES), ...(options.envInputs ?? [])],
    tools: () => ({ node: process.versions.node.replace(/\..*/, '') }),
    async run(context) {
      const { runBinary, runScript } = await import('./javascript/run-package.js');
      await (script === undefined ? runBinary(context, bin as string, options) : runScript(context, script, options));
    },
  });
}
