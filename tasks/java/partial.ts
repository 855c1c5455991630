// After an edit within the bodies of methods, compiles the edited sources and takes the other classes from the last run.
// Those are kept in the scratch folder, so nothing that happens to the outputs can reach the next build.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ProcessResult, TaskContext } from '../../src/engine/task.js';
import { digest, digestFile } from '../../src/support/digest.js';
import { settledStatus, statusAt } from '../../src/support/file-status.js';
import type { Jdk } from '../../src/support/jdk.js';
import { CODE_VERSION } from '../../src/support/version.js';
import { parseDiagnostics } from './diagnostics.js';
import { type KeptSource, readKept, writeKept } from './kept-classes.js';
import { type CompileOptions, compileSettings, JVM_VARIABLES } from './options.js';
import { type PlannedSource, type PluginUse, pluginJar, type ReportedSource, runPlanned } from './partial-plugin.js';

export interface CompileJob {
  readonly jdk: Jdk;
  readonly options: CompileOptions;
  readonly sources: readonly string[];
  /** The files that javac reads without being given them, some of which may be absent. */
  readonly undeclared: readonly string[];
  readonly cache: string;
  readonly classes: string;
  run(plugin?: PluginUse): Promise<ProcessResult>;
}

/** The plug-in uses javac's internals, which are known for these JDKs. */
const [FIRST_JDK, LAST_JDK] = [17, 25];
/** Arguments that make javac read and write nothing more. */
const PLAIN_ARGUMENT = /^-(?:Xlint(?::.*)?|g(?::.*)?|Werror|parameters|deprecation|nowarn|proc:none)$/;
/** javac shows no more than this, so the sources of any others are unknown. */
const MOST_WARNINGS = 100;

export async function compileEdited(context: TaskContext, job: CompileJob): Promise<ProcessResult> {
  const jar = (await isSuitable(context, job)) && (await pluginJar(context, job.jdk, job.cache));
  if (!jar) return job.run();
  const declared = (await context.files(job.options.classpath ?? [])).map(({ path }) => path);
  const libraries = [...declared, ...job.undeclared];
  const statuses = (): string => [...job.sources, ...libraries].map(statusAt).join();
  const before = statuses();
  const key = await keyOf(context, job, libraries);
  const digests: string[] = [];
  for (const source of job.sources) digests.push(await digestFile(source));
  const kept = readKept(context.scratchDir, key) ?? [];
  const plan = planFor(kept, digests);

  const { result, report } = await runPlanned(context, jar, plan, job.run);
  if (result.exitCode !== 0) return result;
  const isSound = report?.length === job.sources.length && statuses() === before;
  if (!isSound) {
    await writeKept(context.scratchDir, key, []);
    return plan.length > 0 ? (await runPlanned(context, jar, [], job.run)).result : result;
  }

  const reused = kept.filter((_, index) => !report[index]?.isCompiled);
  restoreClasses(reused, job.classes);
  if (reused.length > 0) context.log(`compiled ${report.length - reused.length} of ${report.length} sources`);
  const { warnings } = parseDiagnostics(result.stderr);
  const warned = new Set(warnings.map(({ location }) => location?.file));
  const keep = ({ outline, isOrdered, classes }: ReportedSource, index: number): KeptSource => ({
    digest: digests[index] as string,
    outline,
    isAlwaysCompiled: isOrdered || warned.has(job.sources[index]),
    classes: classes.map((file) => [file, readFileSync(join(job.classes, file))]),
  });
  const next = report.map((source, index) => (source.isCompiled ? keep(source, index) : (kept[index] as KeptSource)));
  await writeKept(context.scratchDir, key, warnings.length < MOST_WARNINGS ? next : []);
  return result;
}

/** Processors that javac finds on the class path are noticed by the plug-in. */
async function isSuitable(context: TaskContext, { jdk, options }: CompileJob): Promise<boolean> {
  return (
    jdk.feature >= FIRST_JDK &&
    jdk.feature <= LAST_JDK &&
    !process.env.JDK_JAVAC_OPTIONS &&
    (options.compilerArgs ?? []).every((arg) => PLAIN_ARGUMENT.test(arg)) &&
    (await context.paths(options.processors ?? [])).length === 0
  );
}

/** All that the classes depend on, but for the text of the sources. */
async function keyOf(context: TaskContext, job: CompileJob, libraries: readonly string[]): Promise<string> {
  const contents: string[] = [];
  for (const path of libraries)
    contents.push(settledStatus(path) ?? (statusAt(path) ? await digestFile(path) : 'absent'));
  const classpath = [await context.paths(job.options.classpath ?? []), libraries, contents];
  const jvm = [job.jdk.home, job.jdk.build, JVM_VARIABLES.map((name) => process.env[name])];
  return digest(JSON.stringify([CODE_VERSION, jvm, compileSettings(job.options), job.sources, classpath]));
}

/** With no edit, the task runs for some other reason, such as a damaged output, and compiles everything. */
function planFor(kept: readonly KeptSource[], digests: readonly string[]): PlannedSource[] {
  const isEdited = (source: KeptSource, index: number): boolean => source.digest !== digests[index];
  if (!kept.some(isEdited)) return [];
  return kept.map((source, index) => ({
    outline: source.outline,
    isCompiled: source.isAlwaysCompiled || isEdited(source, index),
  }));
}

function restoreClasses(sources: readonly KeptSource[], folder: string): void {
  const files = sources.flatMap(({ classes }) => classes).map(([file, bytes]) => [join(folder, file), bytes] as const);
  for (const parent of new Set(files.map(([path]) => dirname(path)))) mkdirSync(parent, { recursive: true });
  for (const [path, bytes] of files) writeFileSync(path, bytes);
}
