import type { FileSource, Task } from '../src/engine/task.js';
import { text } from '../src/model/declarations/shape.js';
import { toList } from '../src/support/collections.js';
import { compiling } from './java/compilations.js';
import {
  COMPILE_OPTIONS,
  COMPILE_SHAPES,
  type CompileOptions,
  compileInputs,
  compileSettings,
  JAVAC_VARIABLES,
  jdkTools,
} from './java/options.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { OutputFolder } from './shared/output-folder.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface JavacOptions extends CompileOptions, CommonOptions {
  /** The folder for the classes and resources. Default: `build/<task name>`. */
  readonly to?: string;
  /** A folder in which to keep the sources that annotation processors write. Default: they are thrown away. */
  readonly generatedSources?: string;
  /** Other files and tasks that the compiler or its processors read, so that a change in them compiles again. */
  readonly inputs?: FileSource;
}

export const JAVAC_OPTIONS = {
  ...COMPILE_OPTIONS,
  to: 'optional',
  generatedSources: 'optional',
  inputs: 'optional',
} as const satisfies OptionList<JavacOptions>;

/** Compiles Java. The task stands for its folder of classes. */
export function javac(project: Project, options: JavacOptions): Task<OutputFolder> {
  checkValues(options, { ...COMPILE_SHAPES, to: text, generatedSources: text });
  const task = builtInTask<OutputFolder>('javac', options, {
    description: 'Compile Java sources',
    inputs: [compileInputs(options), options.inputs ?? []],
    outputs: ({ name }) => [options.to ?? `build/${name}`, ...toList(options.generatedSources)],
    staged: true,
    options: compileSettings(options),
    envInputs: JAVAC_VARIABLES,
    tools: jdkTools,
    cacheable: true,
    files: ({ path }) => [path],
    async run(context) {
      const { compileStaged } = await import('./java/compile.js');
      await compileStaged(context, project, options);
      return { path: context.outputs[0] as string };
    },
  });
  return compiling(options, task);
}
