import type { FileSource, Task } from '../src/engine/task.js';
import { flag, text, texts } from '../src/model/declarations/shape.js';
import type { OneOrMany } from '../src/support/collections.js';
import { builtInTask } from './shared/built-in.js';
import { argumentList, checkValues, namedValues, variableNames } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface ExecOptions extends CommonOptions {
  /** The program: a path, or a name to find in node_modules/.bin and then on the PATH. No shell reads it. */
  readonly command: string;
  /** Its arguments, each passed as it is. */
  readonly args?: readonly string[];
  /** The folder to run in. Default: the project's. */
  readonly cwd?: string;
  /** Variables to add to the environment, or with `undefined` to remove from it. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The files and tasks that it reads. Without this it runs every time; `[]` says that it reads nothing. */
  readonly inputs?: FileSource;
  /** The names of environment variables that affect the result. A change runs it again. */
  readonly envInputs?: readonly string[];
  /** The files and folders that it alone writes. What it wrote there last time is removed before it runs. */
  readonly outputs?: OneOrMany<string>;
  /** Whether its outputs may come from the output cache. It must then declare all that it reads. Default: false. */
  readonly cacheable?: boolean;
}

export const EXEC_OPTIONS = {
  command: 'required',
  args: 'optional',
  cwd: 'optional',
  env: 'optional',
  inputs: 'optional',
  envInputs: 'optional',
  outputs: 'optional',
  cacheable: 'optional',
} as const satisfies OptionList<ExecOptions>;

/** Runs a program, and fails if it does. The task stands for its outputs. */
export function exec(_project: Project, options: ExecOptions): Task<void> {
  checkValues(options, {
    command: text,
    args: argumentList,
    cwd: text,
    env: namedValues,
    envInputs: variableNames,
    outputs: texts,
    cacheable: flag,
  });
  const { command, args, cwd, env, inputs, outputs } = options;
  return builtInTask('exec', options, {
    description: `Run ${command}`,
    inputs,
    outputs,
    cacheable: options.cacheable,
    options: { command, args, cwd, env: Object.entries(env ?? {}) },
    envInputs: options.envInputs,
    async run(context) {
      const { runProgram } = await import('./files/run-program.js');
      await runProgram(context, options);
    },
  });
}
