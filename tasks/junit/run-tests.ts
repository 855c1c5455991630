import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ProcessResult, TaskContext } from '../../src/engine/task.js';
import { toList } from '../../src/support/collections.js';
import { mapConcurrently } from '../../src/support/concurrency.js';
import { requireJdk } from '../../src/support/jdk.js';
import { displayPath } from '../../src/support/paths.js';
import { type Problem, TrellisError } from '../../src/support/problem.js';
import { counted } from '../../src/support/wording.js';
import { compileJava } from '../java/compile.js';
import { jvmArguments } from '../java/launch.js';
import { JAVA_VARIABLES } from '../java/options.js';
import { ToolInputs } from '../java/tool-inputs.js';
import type { JunitOptions } from '../junit.js';
import type { Project } from '../shared/project.js';
import type { TestSummary } from '../shared/test-summary.js';
import { type CompiledTests, testsAmong, testsIn } from './compiled-tests.js';
import { describeFailure } from './failures.js';
import { checkEngine, findJUnit, frameworksFor } from './frameworks.js';
import { fetchLauncher } from './launcher.js';
import { hasFailed, type Suite, type TestResult } from './results.js';
import { buildRunner, type Runner, startRunner } from './runner.js';
import { candidateClasses } from './selection.js';
import { formatReport, reportFileName } from './xml-report.js';

export interface TestFolders {
  /** Where to compile `sources` to, if there are any. */
  readonly classes?: string;
  readonly reports: string;
}

const MOST_FAILURES_SHOWN = 20;

async function compileTests(
  context: TaskContext,
  project: Project,
  options: JunitOptions,
  classes?: string,
): Promise<CompiledTests> {
  if (classes === undefined) return testsAmong(await context.files({ from: options.classes ?? [] }));
  await compileJava(context, project, { ...options, sources: options.sources ?? [] }, { classes });
  return testsIn(classes);
}

/** Compiles the tests and the runner side by side. */
async function compile(
  context: TaskContext,
  project: Project,
  options: JunitOptions,
  classes: string | undefined,
): Promise<{ compiled: CompiledTests; runner: Runner }> {
  const jdk = await requireJdk(`'${context.name}'`);
  const classpath = await context.paths(options.classpath ?? []);
  const parts = await findJUnit(classpath);
  const launcher = await fetchLauncher(context, project, parts);
  const [tests, runner] = await Promise.allSettled([
    compileTests(context, project, options, classes),
    buildRunner(
      context,
      jdk,
      frameworksFor(parts),
      [...classpath, ...launcher],
      [...Object.values(parts), ...launcher],
    ),
  ]);
  if (tests.status === 'rejected') throw tests.reason;
  if (runner.status === 'rejected') throw runner.reason;
  await checkEngine(parts, tests.value);
  await ToolInputs.find(context, project, {
    tool: 'java',
    args: jvmArguments(options),
    variables: JAVA_VARIABLES,
    classpath: [options.classes ?? [], options.classpath ?? []],
    addedJars: launcher,
    env: options.env,
  });
  return { compiled: tests.value, runner: runner.value };
}

async function writeReports(suites: readonly Suite[], folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  await mapConcurrently(suites, 16, (suite) => writeFile(join(folder, reportFileName(suite)), formatReport(suite)));
}

function abnormalEnd({ exitCode }: ProcessResult, isComplete: boolean): Problem {
  if (isComplete) return { code: 'task-failed', message: `the JVM exited with status ${exitCode} after the tests` };
  return {
    code: 'task-failed',
    message: `the JVM exited with status ${exitCode} before the tests had finished`,
    fix: "look for a call to System.exit, or for the JVM's own message above",
  };
}

function timedOut({ timeout }: JunitOptions): Problem {
  return {
    code: 'task-failed',
    message: `the tests were stopped, because none started or ended for ${timeout} s`,
    fix: "mend the test that hangs, or raise 'timeout'",
  };
}

function noTests(name: string, { classes, include, exclude, includeTags, excludeTags }: JunitOptions): Problem {
  const notes = Object.entries({ include, exclude, includeTags, excludeTags })
    .map(([label, patterns]) => ({ label, lines: toList(patterns) }))
    .filter(({ lines }) => lines.length > 0);
  const fix =
    notes.length > 0
      ? 'check these patterns'
      : `check that '${classes ? 'classes' : 'sources'}' has a class with a @Test method`;
  return { code: 'not-found', message: `'${name}' found no test`, notes, fix };
}

async function describeFailures(
  context: TaskContext,
  options: JunitOptions,
  tests: readonly TestResult[],
  reports: string,
): Promise<Problem[]> {
  const failed = tests.filter(hasFailed);
  if (failed.length === 0) return [];
  const sources = (await context.files(options.sources ?? [])).map(({ path }) => path);
  const shown = failed.length > MOST_FAILURES_SHOWN ? `; the first ${MOST_FAILURES_SHOWN} are shown` : '';
  return [
    ...failed.slice(0, MOST_FAILURES_SHOWN).map((test) => describeFailure(test, sources)),
    {
      code: 'task-failed',
      message: `${failed.length} of ${counted(tests.length, 'test')} failed${shown}`,
      notes: [{ label: 'reports', lines: [displayPath(context.projectDir, reports)] }],
    },
  ];
}

export async function runTests(
  context: TaskContext,
  project: Project,
  options: JunitOptions,
  { classes, reports }: TestFolders,
): Promise<TestSummary> {
  const { compiled, runner } = await compile(context, project, options, classes);
  const classNames = candidateClasses(compiled.classNames, options);
  const { results, jvm } = await startRunner(context, runner, options, { ...compiled, classNames });
  // What tests print goes to the reports, so this is the JVM's own.
  const remarks = (jvm.stdout + jvm.stderr).trimEnd();
  if (remarks !== '') context.log(remarks);
  if (!results.isComplete && !results.hasTimedOut) results.abandon(`the JVM exited here, with status ${jvm.exitCode}`);
  await writeReports(results.suites, reports);

  const tests = results.suites.flatMap((suite) => suite.tests);
  const problems = await describeFailures(context, options, tests, reports);
  if (results.hasTimedOut) problems.push(timedOut(options));
  else if (!results.isComplete || jvm.exitCode !== 0) problems.push(abnormalEnd(jvm, results.isComplete));
  else if (tests.length === 0) problems.push(noTests(context.name, options));
  if (problems.length > 0) throw new TrellisError(problems);

  const skipped = tests.filter(({ status }) => status === 'skipped').length;
  const passed = tests.length - skipped;
  context.log(`${counted(passed, 'test')} passed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
  return { passed, skipped };
}
