import { statSync } from 'node:fs';
import { open, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ArchiveEntry } from '../../src/archive/entries.js';
import { entryTime } from '../../src/archive/entry-time.js';
import { writeZip } from '../../src/archive/zip.js';
import { withZip } from '../../src/archive/zip-reader.js';
import type { ProcessResult, TaskContext } from '../../src/engine/task.js';
import { toList } from '../../src/support/collections.js';
import { digest, digestFile } from '../../src/support/digest.js';
import type { Jdk } from '../../src/support/jdk.js';
import { TrellisError } from '../../src/support/problem.js';
import { undefinedIfMissing } from '../../src/support/system-error.js';
import { joinPath, jvmArguments, runJava, runJdkTool, toolCommand } from '../java/launch.js';
import type { JunitOptions } from '../junit.js';
import type { CompiledTests } from './compiled-tests.js';
import type { Framework } from './frameworks.js';
import { Results } from './results.js';
import Events from './runner/Events.java';
import FrameworkInterface from './runner/Framework.java';
import JUnit4 from './runner/JUnit4.java';
import Main from './runner/Main.java';
import Plan from './runner/Plan.java';
import Platform from './runner/Platform.java';
import { selectionExpression } from './selection.js';

const SOURCES = { Events, Framework: FrameworkInterface, JUnit4, Main, Plan, Platform };
const PACKAGE = 'trellis/junit';

/** Trellis's Java side, compiled and ready to start. */
export interface Runner {
  readonly jdk: Jdk;
  readonly frameworks: readonly Framework[];
  /** The libraries, then the runner's own classes. */
  readonly classpath: readonly string[];
}

/**
 * Compiles against the user's own JUnit, so that no revision of it has to be shipped.
 * The classes are kept for as long as `junit`, the class path entries that hold JUnit, and the JDK stay the same.
 */
export async function buildRunner(
  context: TaskContext,
  jdk: Jdk,
  frameworks: readonly Framework[],
  libraries: readonly string[],
  junit: readonly string[],
): Promise<Runner> {
  const names = ['Main', 'Events', 'Framework', 'Plan', ...frameworks] as const;
  const contents = await Promise.all([...new Set(junit)].map(digestEntry));
  const key = digest(JSON.stringify([jdk.build, contents, names.map((name) => SOURCES[name])]));
  const kept = join(context.scratchDir, 'runner');
  const jar = join(kept, `${key.slice(0, 16)}.jar`);
  if (!(await isSoundJar(jar))) {
    const classes = await compileRunner(context, jdk, names, libraries);
    await rm(kept, { recursive: true, force: true });
    await writeZip(jar, classes, { time: entryTime(undefined) });
  }
  return { jdk, frameworks, classpath: [...libraries, jar] };
}

async function digestEntry(entry: string): Promise<string> {
  if (statSync(entry).isFile()) return digestFile(entry);
  const folder = join(entry, 'org', 'junit');
  const contents: string[] = [];
  for (const name of (await readdir(folder, { recursive: true })).sort()) {
    if (name.endsWith('.class')) contents.push(name, await digestFile(join(folder, name)));
  }
  return digest(contents.join());
}

function isSoundJar(path: string): Promise<boolean> {
  return withZip(path, (zip) => zip.entries.map((entry) => zip.read(entry)).length > 0).catch(() => false);
}

async function compileRunner(
  context: TaskContext,
  jdk: Jdk,
  names: readonly (keyof typeof SOURCES)[],
  libraries: readonly string[],
): Promise<ArchiveEntry[]> {
  const folder = await context.temporaryDir();
  const pathOf = (name: string): string => join(folder, `${name}.java`);
  await Promise.all(names.map((name) => writeFile(pathOf(name), SOURCES[name])));
  const args = ['-d', folder, '-sourcepath', folder, '-classpath', joinPath(libraries), '-proc:none', '-nowarn'];
  const command = await toolCommand(context, [...args, ...names.map(pathOf)]);
  // The user's options are not meant for these classes, which outlive the run.
  const { exitCode, stderr } = await runJdkTool(context, jdk.javac, command, { JDK_JAVAC_OPTIONS: undefined });
  if (exitCode !== 0) {
    throw new TrellisError({
      code: 'unsupported',
      message: `the JUnit on the class path cannot be run with JDK ${jdk.feature}`,
      notes: [{ label: 'javac', lines: stderr.trimEnd().split(/\r?\n/).slice(0, 10) }],
      fix: 'use JUnit 4.6 or later, with all its jars from one release, and a JDK that it supports',
    });
  }
  const classes = (await readdir(join(folder, PACKAGE))).map((file) => `${PACKAGE}/${file}`);
  return classes.map((name) => ({ name, mode: 0o644, content: join(folder, name) }));
}

/** As runner/Plan.java reads it. */
function formatPlan(options: JunitOptions, classNames: readonly string[]): string {
  const tags = [options.includeTags, options.excludeTags].map((each) => toList(each).join(' '));
  const timeout = Math.min(Math.ceil((options.timeout ?? 0) * 1000), Number.MAX_SAFE_INTEGER);
  return [selectionExpression(options), ...tags, timeout, ...classNames].join('\n');
}

async function readResults(path: string): Promise<Results> {
  const results = new Results();
  const file = await open(path).catch(undefinedIfMissing);
  for await (const line of file?.readLines() ?? []) results.read(line);
  return results;
}

/** Runs the tests of some classes in one JVM. Results come through a file, apart from what tests print. */
export async function startRunner(
  context: TaskContext,
  runner: Runner,
  options: JunitOptions,
  tests: CompiledTests,
): Promise<{ readonly results: Results; readonly jvm: ProcessResult }> {
  const folder = await context.temporaryDir();
  const [events, plan] = [join(folder, 'events'), join(folder, 'plan')];
  await writeFile(plan, formatPlan(options, tests.classNames));
  const command = {
    jvmArgs: ['-enableassertions', ...jvmArguments(options)],
    classpath: [...tests.classpath, ...runner.classpath],
    mainClass: 'trellis.junit.Main',
    args: [events, plan, ...runner.frameworks],
  };
  const jvm = await runJava(context, runner.jdk, command, { env: options.env, capture: true, allowFailure: true });
  return { results: await readResults(events), jvm };
}
