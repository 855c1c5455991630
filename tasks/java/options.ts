import type { FileSource, TaskPlace } from '../../src/engine/task.js';
import { flag, text } from '../../src/model/declarations/shape.js';
import { requireJdk } from '../../src/support/jdk.js';
import { argumentList, namedValues } from '../shared/check-values.js';
import type { OptionList } from '../shared/option-list.js';

/** The options of every task that compiles Java. */
export interface CompileOptions {
  /** The .java files, or folders of them. Other files among them are ignored. */
  readonly sources: FileSource;
  /** The jars and folders of classes that the sources use, in order. */
  readonly classpath?: FileSource;
  /** Files to copy in beside the classes. */
  readonly resources?: FileSource;
  /** The Java release to compile for, such as `17`. Default: the JDK's own. */
  readonly release?: number;
  /** The encoding of the sources. Default: `UTF-8`. */
  readonly encoding?: string;
  /** Whether classes carry source names, line numbers and variable names. Default: true. */
  readonly debug?: boolean;
  /** The jars and folders that hold annotation processors; `[]` runs none. Default: those on the class path. */
  readonly processors?: FileSource;
  /** More arguments for javac, such as `['-Xlint:all', '-Werror', '-Akey=value']`. */
  readonly compilerArgs?: readonly string[];
}

export const COMPILE_OPTIONS = {
  sources: 'required',
  classpath: 'optional',
  resources: 'optional',
  release: 'optional',
  encoding: 'optional',
  debug: 'optional',
  processors: 'optional',
  compilerArgs: 'optional',
} as const satisfies OptionList<CompileOptions>;

export const COMPILE_SHAPES = { encoding: text, debug: flag, compilerArgs: argumentList } as const;

export function compileInputs({ sources, classpath, resources, processors }: CompileOptions): FileSource {
  return [sources, classpath ?? [], resources ?? [], processors ?? []];
}

export function partsOf(source: FileSource = []): FileSource[] {
  return Array.isArray(source) ? source.flatMap((part) => partsOf(part)) : [source];
}

/** A task's inputs are one list, which stays the same when a path moves from one of these options to the next. */
export function inputCounts(...sources: readonly (FileSource | undefined)[]): number[] {
  return sources.map((source) => partsOf(source).length);
}

export function compileSettings(options: CompileOptions): Record<string, unknown> {
  const { release, encoding, debug, compilerArgs } = options;
  return {
    release,
    encoding,
    debug,
    compilerArgs,
    findsProcessors: options.processors === undefined,
    inputCounts: inputCounts(options.sources, options.classpath, options.resources, options.processors),
  };
}

/** The variables from which every JVM takes arguments, then those of each launcher. */
export const JVM_VARIABLES = ['JAVA_TOOL_OPTIONS', '_JAVA_OPTIONS', 'OPENJ9_JAVA_OPTIONS', 'IBM_JAVA_OPTIONS'];
export const JAVAC_VARIABLES = [...JVM_VARIABLES, 'JDK_JAVAC_OPTIONS'];
export const JAVA_VARIABLES = [...JVM_VARIABLES, 'JDK_JAVA_OPTIONS'];

/** The options of every task that starts a JVM for the user's code. */
export interface JvmOptions {
  /** Arguments for the JVM, such as `['-Xmx1g']`. */
  readonly jvmArgs?: readonly string[];
  /** Values for `System.getProperty`. */
  readonly systemProperties?: Readonly<Record<string, string>>;
  /** Variables to add to the environment, or with `undefined` to remove from it. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export const JVM_OPTIONS = {
  jvmArgs: 'optional',
  systemProperties: 'optional',
  env: 'optional',
} as const satisfies OptionList<JvmOptions>;

export const JVM_SHAPES = { jvmArgs: argumentList, systemProperties: namedValues, env: namedValues } as const;

export function jvmSettings({ jvmArgs, systemProperties, env }: JvmOptions): Record<string, unknown> {
  return { jvmArgs, systemProperties, env: Object.entries(env ?? {}) };
}

/** The variables that a JVM for the user's code inherits and reads by itself. */
export function jvmEnvInputs({ env = {} }: JvmOptions): string[] {
  return [...JAVA_VARIABLES, 'TZ'].filter((name) => !(name in env));
}

/** The locale that such a JVM gets. The ways to ask for none count as one, so that they share results. */
export function jvmLocale(options: JvmOptions): string {
  const env = { ...process.env, ...options.env };
  const names = ['LC_CTYPE', 'LC_MESSAGES'].map((category) => env.LC_ALL || env[category] || env.LANG || 'C');
  return names.map((name) => String(name).replace(/^(?:POSIX|C\..*)$/, 'C')).join(' ');
}

export async function jdkTools({ name }: TaskPlace): Promise<Record<string, string>> {
  return { jdk: (await requireJdk(`'${name}'`)).build };
}
