import type { FileSource, Task } from '../src/engine/task.js';
import { either, listOf, type Shape, text, texts } from '../src/model/declarations/shape.js';
import { type OneOrMany, toList } from '../src/support/collections.js';
import { TrellisError } from '../src/support/problem.js';
import { compiling } from './java/compilations.js';
import {
  COMPILE_OPTIONS,
  COMPILE_SHAPES,
  type CompileOptions,
  compileInputs,
  compileSettings,
  JAVAC_VARIABLES,
  JVM_OPTIONS,
  JVM_SHAPES,
  type JvmOptions,
  jdkTools,
  jvmEnvInputs,
  jvmLocale,
  jvmSettings,
} from './java/options.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { CommonOptions, Project } from './shared/project.js';
import type { TestSummary } from './shared/test-summary.js';

export interface JunitOptions extends Partial<CompileOptions>, JvmOptions, CommonOptions {
  /** Tests that are compiled already, such as a `javac` task or a jar, in place of `sources`. */
  readonly classes?: FileSource;
  /** The folder for the compiled tests (`classes`) and the XML reports (`reports`). Default: `build/<task name>`. */
  readonly to?: string;
  /** The tests to run, such as `CartTest`, `com.example.*` or `CartTest#adds*`. Default: all. */
  readonly include?: OneOrMany<string>;
  /** The tests to leave, in the same form. */
  readonly exclude?: OneOrMany<string>;
  /** Run only the tests with one of these: JUnit 5's tags, or the full names of JUnit 4's categories. */
  readonly includeTags?: OneOrMany<string>;
  /** Leave the tests with any of these tags or categories. */
  readonly excludeTags?: OneOrMany<string>;
  /** How many seconds one test, or one class's set-up, may take before it fails and the run ends. Default: no limit. */
  readonly timeout?: number;
  /** Other files and tasks that the tests read, so that a change in them runs the tests again. */
  readonly inputs?: FileSource;
  /** The files and folders that the tests alone write, such as a coverage file. The output cache restores them. */
  readonly outputs?: OneOrMany<string>;
}

export const JUNIT_OPTIONS = {
  ...COMPILE_OPTIONS,
  ...JVM_OPTIONS,
  sources: 'optional',
  classes: 'optional',
  to: 'optional',
  include: 'optional',
  exclude: 'optional',
  includeTags: 'optional',
  excludeTags: 'optional',
  timeout: 'optional',
  inputs: 'optional',
  outputs: 'optional',
} as const satisfies OptionList<JunitOptions>;

const tag: Shape = {
  expected: 'the name of a tag',
  fits: (value) => typeof value === 'string' && /^[^\s,()&|!]+$/.test(value),
};
const tags = either(tag, listOf(tag));
const seconds: Shape = { expected: 'a number above 0', fits: (value) => Number.isFinite(value) && Number(value) > 0 };

function checkTestsAreNamed(options: JunitOptions): void {
  const fix = "give either 'sources' to compile, or 'classes' that a javac task compiled";
  if (options.classes === undefined) {
    if (options.sources === undefined)
      throw new TrellisError({ code: 'invalid-build', message: 'junit needs tests', fix });
    return;
  }
  const names = Object.keys(COMPILE_OPTIONS) as (keyof CompileOptions)[];
  const unused = names.find((name) => name !== 'classpath' && options[name] !== undefined);
  if (unused)
    throw new TrellisError({ code: 'invalid-build', message: `junit has no use for '${unused}' with 'classes'`, fix });
}

/** Runs JUnit tests, which it compiles unless they are compiled already. It fails if one fails, or if there is none. */
export function junit(project: Project, options: JunitOptions): Task<TestSummary> {
  checkValues(options, {
    ...COMPILE_SHAPES,
    ...JVM_SHAPES,
    to: text,
    include: texts,
    exclude: texts,
    includeTags: tags,
    excludeTags: tags,
    timeout: seconds,
    outputs: texts,
  });
  checkTestsAreNamed(options);
  const { sources = [], include, exclude, includeTags, excludeTags, timeout } = options;
  const compiles = options.classes === undefined;
  const folders = compiles ? ['reports', 'classes'] : ['reports'];
  const task = builtInTask<TestSummary>('junit', options, {
    description: compiles ? 'Compile and run JUnit tests' : 'Run JUnit tests',
    inputs: [{ from: options.classes ?? [] }, compileInputs({ ...options, sources }), options.inputs ?? []],
    outputs: ({ name }) => [
      ...folders.map((folder) => `${options.to ?? `build/${name}`}/${folder}`),
      ...toList(options.outputs),
    ],
    // Tests may write beside their classes, so the outputs are not staged.
    clearsLeftovers: true,
    options: {
      ...compileSettings({ ...options, sources }),
      ...jvmSettings(options),
      include,
      exclude,
      includeTags,
      excludeTags,
      timeout,
    },
    envInputs: [...(compiles ? JAVAC_VARIABLES : []), ...jvmEnvInputs(options)],
    // A pass on one system says nothing of another.
    tools: async (place) => ({ ...(await jdkTools(place)), system: process.platform, locale: jvmLocale(options) }),
    cacheable: true,
    async run(context) {
      const { runTests } = await import('./junit/run-tests.js');
      const [reports, classes] = context.outputs as [string, string?];
      return runTests(context, project, options, { classes: compiles ? classes : undefined, reports });
    },
  });
  return compiling(options, task);
}
