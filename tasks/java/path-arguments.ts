import { delimiter, join } from 'node:path';

/** The files and folders that the arguments of java, javac or javadoc tell it to read, as they were written. */
export interface NamedPaths {
  /** Entries whose manifests may name more. */
  readonly classpath: string[];
  readonly others: string[];
}

type PathsOf = (value: string) => string[];

const whole: PathsOf = (value) => [value];
const list: PathsOf = (value) => value.split(delimiter).filter(Boolean);
const afterModule: PathsOf = (value) => list(value.replace(/^[\w.]+=/, ''));
const beforeOptions: PathsOf = (value) => value.split('=', 1);

const CLASS_PATHS = [
  ...['-cp', '-classpath', '--class-path', '-processorpath', '--processor-path', '-docletpath', '-tagletpath'],
  ...['-bootclasspath', '--boot-class-path', '-Xbootclasspath', '-Xbootclasspath/a', '-Xbootclasspath/p'],
];
const PATH_LISTS = [
  ...['-p', '--module-path', '--upgrade-module-path', '--processor-module-path'],
  ...['-sourcepath', '--source-path', '--snippet-path'],
  ...['-extdirs', '-endorseddirs', '-Djava.ext.dirs', '-Djava.endorsed.dirs'],
];
const FILES = [
  ...['-overview', '-helpfile', '-stylesheetfile', '--main-stylesheet', '--add-stylesheet', '--add-script'],
  '--legal-notices',
];
/** Any other property may as well name a file that the program writes. */
const SETTINGS = [
  ...['-Djava.security.policy', '-Djava.security.properties', '-Djava.security.auth.login.config'],
  ...['-Djava.util.logging.config.file', '-Djavax.net.ssl.trustStore', '-Djavax.net.ssl.keyStore'],
];

const each = (names: readonly string[], pathsOf: PathsOf): [string, PathsOf][] => names.map((name) => [name, pathsOf]);

const ON_CLASS_PATH = new Map([...each(CLASS_PATHS, list), ['-javaagent', beforeOptions]]);
const ELSEWHERE = new Map<string, PathsOf>([
  ...each(PATH_LISTS, list),
  ...each(FILES, whole),
  ...each(SETTINGS, (value) => [value.replace(/^=?(?:file:)?/, '')]),
  ['-agentpath', beforeOptions],
  ['--patch-module', afterModule],
  // Of a pattern such as src/*/java, the folder above all that it can match.
  ['--module-source-path', (value) => afterModule(value).map((path) => path.replace(/[^\\/]*[*{].*/, '') || '.')],
  ['--system', (home) => (home === 'none' ? [] : [join(home, 'lib', 'modules')])],
]);

export function namedPaths(args: readonly string[]): NamedPaths {
  const found: NamedPaths = { classpath: [], others: [] };
  args.forEach((arg, index) => {
    const [, name = '', value = args[index + 1]] = /^([^=:]*)(?:[=:](.*))?$/s.exec(arg) ?? [];
    if (!value) return;
    found.classpath.push(...(ON_CLASS_PATH.get(name)?.(value) ?? []));
    found.others.push(...(ELSEWHERE.get(name)?.(value) ?? []));
    const lists = name === '-linkoffline' ? args[index + 2]?.replace(/^file:/, '') : undefined;
    if (lists && !/^https?:/.test(lists)) found.others.push(join(lists, 'element-list'), join(lists, 'package-list'));
  });
  return found;
}
