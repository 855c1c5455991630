import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { getOrCreate } from './collections.js';
import { statusAt } from './file-status.js';
import { type Environment, findProgram, pathFolders } from './find-program.js';
import { TrellisError } from './problem.js';

/** A JDK, or a runtime alone. */
export interface JavaInstallation {
  readonly home: string;
  /** As the `java.version` property has it: `17.0.15`, `1.8.0_452`. */
  readonly version: string;
  /** Tells it from other builds of that version, on any machine: `Eclipse Adoptium 17.0.15+6`. */
  readonly build: string;
  /** The number that people call it by: 17, 8. */
  readonly feature: number;
  /** The path of the launcher. */
  readonly java: string;
  /** The path of the compiler, which a runtime alone lacks. */
  readonly javac?: string;
}

export interface Jdk extends JavaInstallation {
  readonly javac: string;
}

const INSTALL =
  'install a JDK (Debian, Ubuntu: apt install default-jdk-headless; Fedora: dnf install java-devel; ' +
  'macOS, Windows: https://adoptium.net), and put its bin folder on the PATH or set JAVA_HOME';

/** What a launcher says of itself. */
interface Reported {
  readonly version: string;
  readonly vendor?: string;
  readonly runtimeVersion?: string;
}

function installationAt(home: string, reported?: Reported): JavaInstallation | undefined {
  const bin = [join(home, 'bin')];
  const java = findProgram('java', bin);
  if (!java) return undefined;
  const release = existsSync(join(home, 'release')) ? readFileSync(join(home, 'release'), 'utf8') : '';
  const field = (name: string): string | undefined => new RegExp(`^${name}="?([^"\\r\\n]+)`, 'm').exec(release)?.[1];
  const version = reported?.version ?? field('JAVA_VERSION');
  if (!version) return undefined;
  const feature = Number.parseInt(version.replace(/^1\./, ''), 10);
  const vendor = field('IMPLEMENTOR') ?? reported?.vendor;
  const runtimeVersion = field('JAVA_RUNTIME_VERSION') ?? reported?.runtimeVersion ?? version;
  const build = [vendor, runtimeVersion, field('IMPLEMENTOR_VERSION'), field('JVM_VARIANT')].filter(Boolean).join(' ');
  return { home, version, build, feature, java, javac: findProgram('javac', bin) };
}

/** The slow way, for a version manager's shim, macOS's stub, or a JDK with no `release` file. */
async function askLauncher(java: string | undefined, env: Environment): Promise<JavaInstallation | undefined> {
  if (!java) return undefined;
  const { execFile } = await import('node:child_process');
  const settings = await new Promise<string>((done) => {
    execFile(java, ['-XshowSettings:properties', '-version'], { env }, (_error, _stdout, stderr) => done(stderr));
  }).catch(() => '');
  const property = (name: string): string | undefined => new RegExp(`^\\s*${name} = (.+)$`, 'm').exec(settings)?.[1];
  const [home, version] = [property('java.home'), property('java.version')];
  if (!home || !version) return undefined;
  const reported = { version, vendor: property('java.vendor'), runtimeVersion: property('java.runtime.version') };
  // Java 8 calls the runtime inside its JDK home.
  const around = basename(home) === 'jre' ? installationAt(dirname(home), reported) : undefined;
  return around ?? installationAt(home, reported);
}

async function search(env: Environment): Promise<JavaInstallation | undefined> {
  if (env.JAVA_HOME) {
    const home = resolve(env.JAVA_HOME);
    return installationAt(home) ?? askLauncher(findProgram('java', [join(home, 'bin')]), env);
  }
  const folders = pathFolders(env);
  const program = findProgram('javac', folders) ?? findProgram('java', folders);
  if (!program) return undefined;
  const home = dirname(dirname(realpathSync.native(program)));
  return installationAt(home) ?? askLauncher(findProgram('java', [dirname(program)]), env);
}

const releaseStatus = (found?: JavaInstallation): string | undefined => found && statusAt(join(found.home, 'release'));

const searches = new Map<string, Promise<{ readonly found?: JavaInstallation; readonly status?: string }>>();

/** The Java that `JAVA_HOME` names, or else the one on the PATH. Usually no JVM is started to learn its version. */
export async function findJava(env: Environment = process.env): Promise<JavaInstallation | undefined> {
  const key = JSON.stringify([env.JAVA_HOME, pathFolders(env)]);
  const { found, status } = await getOrCreate(searches, key, () =>
    search(env).then((result) => ({ found: result, status: releaseStatus(result) })),
  );
  if (releaseStatus(found) === status) return found;
  // It was upgraded in place, as can happen while watching.
  searches.delete(key);
  return findJava(env);
}

function describeAbsence(found: JavaInstallation | undefined, env: Environment): { cause: string; fix: string } {
  const fix = env.JAVA_HOME ? `point JAVA_HOME at a JDK's folder (the one that holds bin), or ${INSTALL}` : INSTALL;
  if (found) return { cause: `${found.home} is a Java runtime with no compiler`, fix };
  if (env.JAVA_HOME) return { cause: `JAVA_HOME is ${env.JAVA_HOME}, which has no working bin/java`, fix };
  return { cause: 'none was found', fix };
}

/** The same for work that needs a compiler, such as the task named `user`. The error says what to install. */
export async function requireJdk(user: string, env: Environment = process.env): Promise<Jdk> {
  const found = await findJava(env);
  if (found?.javac) return { ...found, javac: found.javac };
  const { cause, fix } = describeAbsence(found, env);
  throw new TrellisError({ code: 'missing-tool', message: `${user} needs a JDK, but ${cause}`, fix });
}

/** The same for work that a runtime alone can do. */
export async function requireJava(user: string, env: Environment = process.env): Promise<JavaInstallation> {
  const found = await findJava(env);
  if (found) return found;
  const { cause, fix } = describeAbsence(found, env);
  throw new TrellisError({ code: 'missing-tool', message: `${user} needs Java, but ${cause}`, fix });
}
