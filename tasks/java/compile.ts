import { chmodSync, copyFileSync, mkdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { ProcessResult, TaskContext } from '../../src/engine/task.js';
import { cacheFolder } from '../../src/repository/cache/location.js';
import { toList } from '../../src/support/collections.js';
import { type Jdk, requireJdk } from '../../src/support/jdk.js';
import { TrellisError } from '../../src/support/problem.js';
import { planCopies } from '../files/copy-into.js';
import type { Project } from '../shared/project.js';
import { runJavac } from './class-data.js';
import { parseDiagnostics } from './diagnostics.js';
import { joinPath, toolCommand } from './launch.js';
import { addLombokConfigs } from './lombok-config.js';
import { type CompileOptions, JAVAC_VARIABLES } from './options.js';
import type { PluginUse } from './partial-plugin.js';
import { ToolInputs } from './tool-inputs.js';

export interface CompileFolders {
  readonly classes: string;
  readonly generatedSources?: string;
  /** The path that messages give for `generatedSources`, if that is in the staging folder. */
  readonly shownAs?: string;
}

/** The first JDK that looks for processors on the class path only when told to. */
const FIRST_JDK_WITHOUT_PROCESSOR_SEARCH = 23;
/** With fewer, most of the time goes on starting javac, however few are compiled. */
const SOURCES_WORTH_KEEPING = 100;

export function releaseArgs(release: number | undefined, jdk: Jdk): string[] {
  if (release === undefined) return [];
  // A value from -D or a .properties file is text.
  if (!/^\d+$/.test(String(release))) {
    throw new TrellisError({
      code: 'invalid-build',
      message: `'${release}' is not a Java release`,
      fix: 'use a whole number, such as 8 or 17',
    });
  }
  if (release > jdk.feature) {
    throw new TrellisError({
      code: 'missing-tool',
      message: `release ${release} needs JDK ${release} or later, but ${jdk.home} is JDK ${jdk.feature}`,
      fix: "install a newer JDK and point JAVA_HOME at it, or lower 'release'",
    });
  }
  return jdk.feature >= 9 ? ['--release', `${release}`] : ['-source', `${release}`, '-target', `${release}`];
}

async function processorArgs(context: TaskContext, { processors }: CompileOptions, jdk: Jdk): Promise<string[]> {
  if (processors === undefined) return jdk.feature >= FIRST_JDK_WITHOUT_PROCESSOR_SEARCH ? ['-proc:full'] : [];
  const path = await context.paths(processors);
  return path.length > 0 ? ['-processorpath', joinPath(path)] : ['-proc:none'];
}

function isModule(sources: readonly string[]): boolean {
  return sources.some((path) => basename(path) === 'module-info.java');
}

export async function classpathArgs(
  context: TaskContext,
  options: CompileOptions,
  sources: string[],
  plugin?: string,
): Promise<string[]> {
  const libraries = [...(await context.paths(options.classpath ?? [])), ...toList(plugin)];
  // Left unsaid, it defaults to CLASSPATH, which is no declared input.
  if (libraries.length === 0) return ['-classpath', await context.temporaryDir()];
  return ['-classpath', joinPath(libraries), ...(isModule(sources) ? ['--module-path', joinPath(libraries)] : [])];
}

export async function javaSources(context: TaskContext, options: CompileOptions): Promise<string[]> {
  const files = await context.files(options.sources);
  const sources = [...new Set(files.map(({ path }) => path))].filter((path) => path.endsWith('.java'));
  if (sources.length > 0) return sources;
  throw new TrellisError({
    code: 'not-found',
    message: `'${context.name}' found no .java file`,
    fix: "check the folders and patterns in 'sources'",
  });
}

/** Passes on the warnings of javac or javadoc, and throws its errors with their places. */
export function reportOrFail(context: TaskContext, program: string, { exitCode, stdout, stderr }: ProcessResult): void {
  const { errors, warnings, other } = parseDiagnostics(stderr);
  const remarks = [stdout.trimEnd(), ...other].filter((text) => text !== '');
  if (remarks.length > 0) context.log(remarks.join('\n'));
  for (const warning of warnings) context.warn(warning);
  if (exitCode === 0) return;
  throw new TrellisError(
    errors.length > 0
      ? errors
      : { code: 'task-failed', message: `${basename(program)} exited with status ${exitCode}` },
  );
}

/** Compiles into the staging folder, for a task whose outputs are its classes and, if it keeps them, generated sources. */
export async function compileStaged(context: TaskContext, project: Project, options: CompileOptions): Promise<void> {
  const { staging } = context;
  const [classes, kept] = context.outputs as [string, string?];
  const generatedSources = kept && staging.pathFor(kept);
  try {
    await compileJava(context, project, options, {
      classes: staging.pathFor(classes),
      generatedSources,
      shownAs: kept,
    });
  } catch (error) {
    // An error may lie in a generated source, which the user will want to open.
    if (kept && !context.signal.aborted) await staging.commit();
    throw error;
  }
}

/** Fills an empty folder with the resources and the compiled sources. */
export async function compileJava(
  context: TaskContext,
  project: Project,
  options: CompileOptions,
  to: CompileFolders,
): Promise<void> {
  const jdk = await requireJdk(`'${context.name}'`);
  const sources = await javaSources(context, options);
  const generatedSources = to.generatedSources ?? (await context.temporaryDir());
  for (const folder of [to.classes, generatedSources]) mkdirSync(folder, { recursive: true });
  // Resources go first, because annotation processors read their settings from the class output.
  for (const [target, { path, mode }] of planCopies(await context.files(options.resources ?? []), to.classes)) {
    mkdirSync(dirname(target), { recursive: true });
    copyFileSync(path, target);
    chmodSync(target, mode);
  }
  const inputs = await ToolInputs.find(context, project, {
    tool: 'javac',
    args: options.compilerArgs ?? [],
    variables: JAVAC_VARIABLES,
    classpath: [options.classpath ?? [], options.processors ?? []],
  });
  if (inputs.hasLombok) addLombokConfigs(inputs, sources);
  const resident = context.watching && !inputs.hasStartupFiles ? await import('./resident-compiler.js') : undefined;
  const cache = cacheFolder({ commandLine: project.environment.cacheDir });
  const run = async (plugin?: PluginUse): Promise<ProcessResult> => {
    const command = await toolCommand(context, [
      ...['-d', to.classes, '-s', generatedSources],
      ...['-encoding', options.encoding ?? 'UTF-8'],
      options.debug === false ? '-g:none' : '-g',
      ...releaseArgs(options.release, jdk),
      ...(await classpathArgs(context, options, sources, plugin?.jar)),
      // Left unsaid, sources are looked for inside jars too.
      ...(isModule(sources) ? [] : ['-sourcepath', await context.temporaryDir()]),
      ...(await processorArgs(context, options, jdk)),
      ...(options.compilerArgs ?? []),
      ...(plugin?.args ?? []),
      ...sources,
    ]);
    return (
      (await resident?.compileResident(context, jdk, command)) ??
      (await runJavac(context, jdk, command, { cache, sourceCount: sources.length }))
    );
  };
  const partial = sources.length >= SOURCES_WORTH_KEEPING && !isModule(sources) && (await import('./partial.js'));
  const job = { jdk, options, sources, undeclared: [...inputs.files], cache, classes: to.classes, run };
  const result = await (partial ? partial.compileEdited(context, job) : run());
  const stderr = result.stderr.replaceAll(generatedSources, () => to.shownAs ?? generatedSources);
  reportOrFail(context, jdk.javac, { ...result, stderr });
}
