import { writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import type { ProcessOptions, ProcessResult, TaskContext } from '../../src/engine/task.js';
import type { Environment } from '../../src/support/find-program.js';
import type { JavaInstallation } from '../../src/support/jdk.js';
import { TrellisError } from '../../src/support/problem.js';
import { namedTexts } from '../shared/check-values.js';
import type { JvmOptions } from './options.js';

/** Windows takes 32,767 characters in all, quotes included. */
const LONGEST_COMMAND_LINE = 30_000;

const ESCAPES: Readonly<Record<string, string>> = { '\n': 'n', '\r': 'r', '\t': 't', '\f': 'f' };

/** Parsed output must be English and UTF-8. Before JDK 18 `file.encoding` also says how to read an argument file. */
const COMPILER_JVM = [
  '-Duser.language=en',
  ...['file', 'stdout', 'stderr'].map((stream) => `-D${stream}.encoding=UTF-8`),
  // A compiler lives for seconds, too few to repay the optimising JIT.
  '-XX:+IgnoreUnrecognizedVMOptions',
  '-XX:TieredStopAtLevel=1',
];

export const COMPILER_ENV: Environment = process.platform === 'linux' ? { LC_ALL: 'C.UTF-8' } : {};

/** The text of an `@file`, as both javac and java read it. */
function formatArgumentFile(args: readonly string[]): string {
  const escaped = (arg: string): string => arg.replace(/["\\\n\r\t\f]/g, (found) => `\\${ESCAPES[found] ?? found}`);
  return args.map((arg) => `"${escaped(arg)}"\n`).join('');
}

async function argumentFile(context: Pick<TaskContext, 'temporaryDir'>, args: readonly string[]): Promise<string> {
  const path = join(await context.temporaryDir(), 'arguments');
  await writeFile(path, formatArgumentFile(args));
  return `@${path}`;
}

/** Joins a class path. Java has no way to escape the separator, and would silently look in the wrong places. */
export function joinPath(entries: readonly string[]): string {
  const unusable = entries.find((entry) => entry.includes(delimiter));
  if (unusable === undefined) return entries.join(delimiter);
  throw new TrellisError({
    code: 'unsupported',
    message: `${unusable} cannot be on a class path, where '${delimiter}' separates entries`,
    fix: `rename the file or folder that has '${delimiter}' in its name`,
  });
}

/** In the C locale, the default in containers, a JVM on Linux cannot open a file whose name is not ASCII. */
export function unicodeLocale(env: Environment): Environment {
  const locale = env.LC_ALL || env.LC_CTYPE || env.LANG || '';
  if (process.platform !== 'linux' || /utf-?8/i.test(locale)) return {};
  return env.LC_ALL ? { LC_ALL: 'C.UTF-8' } : { LC_CTYPE: 'C.UTF-8' };
}

/** One run of javac or javadoc. */
export interface ToolCommand {
  readonly jvmArgs: readonly string[];
  readonly args: readonly string[];
}

/** The simplest collector is the quickest on a compiler's small heap. A JVM that is given two refuses to start. */
function collectorArgs(own: readonly string[]): string[] {
  const given = [...own, process.env.JAVA_TOOL_OPTIONS, process.env._JAVA_OPTIONS].join(' ');
  return /Use\w+GC|OptionsFile|Flags=/.test(given) ? [] : ['-XX:+UseSerialGC'];
}

export async function toolCommand(context: TaskContext, args: readonly string[]): Promise<ToolCommand> {
  // They take neither -J options nor further argument files from an argument file.
  const own = args.filter((arg) => arg.startsWith('-J')).map((arg) => arg.slice(2));
  const files = args.filter((arg) => arg.startsWith('@'));
  const rest = args.filter((arg) => !arg.startsWith('-J') && !arg.startsWith('@'));
  return {
    jvmArgs: [...COMPILER_JVM, ...collectorArgs(own), ...own],
    args: [...files, await argumentFile(context, rest)],
  };
}

/** Runs javac or javadoc and returns what it said, whether or not it succeeded. */
export function runJdkTool(
  context: TaskContext,
  program: string,
  { jvmArgs, args }: ToolCommand,
  env: Environment = {},
): Promise<ProcessResult> {
  const options = { env: { ...COMPILER_ENV, ...env }, capture: true, allowFailure: true };
  return context.exec(program, [...jvmArgs.map((arg) => `-J${arg}`), ...args], options);
}

export interface JavaCommand {
  readonly jvmArgs: readonly string[];
  readonly classpath: readonly string[];
  readonly mainClass: string;
  readonly args: readonly string[];
}

export function jvmArguments({ systemProperties, jvmArgs = [] }: JvmOptions): string[] {
  return [...namedTexts(systemProperties).map(([name, value]) => `-D${name}=${value}`), ...jvmArgs];
}

export async function javaArguments(
  context: Pick<TaskContext, 'temporaryDir'>,
  { feature }: JavaInstallation,
  command: JavaCommand,
): Promise<string[]> {
  // The launcher would take such a name for an option, or for a file of them.
  if (/^[-@]|\s/.test(command.mainClass)) {
    const message = `'${command.mainClass}' is not the name of a class`;
    throw new TrellisError({ code: 'invalid-build', message, fix: "write one such as 'com.example.Main'" });
  }
  const classpath = ['-classpath', joinPath(command.classpath)];
  const after = [command.mainClass, ...command.args];
  // Only when it must be: Java 8 has no argument files, and Windows reads them in a code page that lacks most letters.
  const needsFile =
    feature >= 9 && [...command.jvmArgs, ...classpath, ...after].join(' ').length > LONGEST_COMMAND_LINE;
  return [...command.jvmArgs, ...(needsFile ? [await argumentFile(context, classpath)] : classpath), ...after];
}

export async function runJava(
  context: TaskContext,
  installation: JavaInstallation,
  command: JavaCommand,
  options: ProcessOptions,
): Promise<ProcessResult> {
  const args = await javaArguments(context, installation, command);
  return context.exec(installation.java, args, { ...options, env: { ...unicodeLocale(process.env), ...options.env } });
}
