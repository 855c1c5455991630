import type { FileSource, Task } from '../src/engine/task.js';
import { flag, text } from '../src/model/declarations/shape.js';
import {
  PACKAGE_OPTIONS,
  PACKAGE_SHAPES,
  type PackageOptions,
  packageEnvInputs,
  packageSettings,
  RUN_VARIABLES,
} from './javascript/package-options.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { Project } from './shared/project.js';
import type { TestSummary } from './shared/test-summary.js';

export interface VitestOptions extends PackageOptions {
  /** The tests, the code that they test, and an `npmInstall` task. Without this it runs every time. */
  readonly inputs?: FileSource;
  /** The folder for the JUnit XML report (`reports`). Default: `build/<task name>`. */
  readonly to?: string;
  /** Keep its result in the output cache. `inputs` must then name all that it reads. Default: false. */
  readonly cacheable?: boolean;
}

export const VITEST_OPTIONS = {
  ...PACKAGE_OPTIONS,
  inputs: 'optional',
  to: 'optional',
  cacheable: 'optional',
} as const satisfies OptionList<VitestOptions>;

/** Runs the project's own Vitest once, and fails if a test does. */
export function vitest(_project: Project, options: VitestOptions = {}): Task<TestSummary> {
  checkValues(options, { ...PACKAGE_SHAPES, to: text, cacheable: flag });
  return builtInTask<TestSummary>('vitest', options, {
    description: 'Run the tests with Vitest',
    inputs: options.inputs,
    outputs: ({ name }) => `${options.to ?? `build/${name}`}/reports/TEST-vitest.xml`,
    cacheable: options.cacheable,
    options: packageSettings(options),
    // Under CI, Vitest refuses `.only` and writes no snapshots.
    envInputs: packageEnvInputs(options, RUN_VARIABLES, /^(?:CI|TZ|LANG|LC_ALL)$/),
    tools: () => ({ node: process.versions.node }),
    // The report holds times, so it would make each run look like a new result.
    files: () => [],
    run: async (context) => (await import('./javascript/run-vitest.js')).runVitest(context, options),
  });
}
