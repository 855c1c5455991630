import type { FileSource, Task } from '../src/engine/task.js';
import { text, texts } from '../src/model/declarations/shape.js';
import type { OneOrMany } from '../src/support/collections.js';
import { requireJava } from '../src/support/jdk.js';
import { JVM_OPTIONS, JVM_SHAPES, type JvmOptions, jvmEnvInputs, jvmLocale, jvmSettings } from './java/options.js';
import { builtInTask } from './shared/built-in.js';
import { argumentList, checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface JavaOptions extends JvmOptions, CommonOptions {
  /** The class to run, such as `com.example.Main`. Default: the `Main-Class` of the first jar on the class path. */
  readonly mainClass?: string;
  /** The jars and folders of classes, in order, such as `[compile, cachepath('runtime')]`. */
  readonly classpath: FileSource;
  /** The program's arguments, each passed as it is. */
  readonly args?: readonly string[];
  /** The folder to run in. Default: the project's. */
  readonly cwd?: string;
  /** What it reads besides its class path. Without this it runs every time; `[]` says that it reads nothing else. */
  readonly inputs?: FileSource;
  /** The files and folders that it alone writes. What it wrote there last time is removed before it runs. */
  readonly outputs?: OneOrMany<string>;
}

export const JAVA_OPTIONS = {
  ...JVM_OPTIONS,
  mainClass: 'optional',
  classpath: 'required',
  args: 'optional',
  cwd: 'optional',
  inputs: 'optional',
  outputs: 'optional',
} as const satisfies OptionList<JavaOptions>;

/** Runs a main class in a JVM of its own, and fails if that does. The task stands for its outputs. */
export function java(project: Project, options: JavaOptions): Task<void> {
  checkValues(options, { ...JVM_SHAPES, mainClass: text, args: argumentList, cwd: text, outputs: texts });
  const { mainClass, args, cwd, inputs, outputs } = options;
  // A folder of its own, so that moving a jar between the class path and the inputs counts as a change.
  const classpath = { from: options.classpath, into: 'classpath' };
  return builtInTask('java', options, {
    description: `Run ${mainClass ?? 'a Java program'}`,
    inputs: [classpath, inputs ?? []],
    outputs,
    options: { ...jvmSettings(options), mainClass, args, cwd, declaresInputs: inputs !== undefined },
    envInputs: jvmEnvInputs(options),
    tools: async ({ name }) => ({ java: (await requireJava(`'${name}'`)).build, locale: jvmLocale(options) }),
    async run(context) {
      if (inputs === undefined) context.expireAt(0);
      const { runMain } = await import('./java/run-main.js');
      await runMain(context, project, { ...options, classpath });
    },
  });
}
