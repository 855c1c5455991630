import { accessSync, constants, existsSync, readdirSync, readFileSync, realpathSync, type Stats } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type FileSource, isTask, type TaskContext } from '../../src/engine/task.js';
import { cacheFolder } from '../../src/repository/cache/location.js';
import { orUndefined } from '../../src/support/attempt.js';
import { statIfPresent } from '../../src/support/file-status.js';
import type { Environment } from '../../src/support/find-program.js';
import { isWithin } from '../../src/support/paths.js';
import type { Project } from '../shared/project.js';
import { splitArgumentFile, splitVariable } from './argument-text.js';
import { JarSummaries } from './jar-summaries.js';
import { partsOf } from './options.js';
import { namedPaths } from './path-arguments.js';

/** One start of java, javac or javadoc. */
export interface ToolRun {
  readonly tool: 'java' | 'javac' | 'javadoc';
  /** The user's own arguments. */
  readonly args: readonly string[];
  /** The variables from which the tool takes more arguments. */
  readonly variables: readonly string[];
  /** The class paths and processor paths among the task's inputs. */
  readonly classpath: FileSource;
  /** Jars that Trellis puts on the class path. */
  readonly addedJars?: readonly string[];
  readonly cwd?: string;
  readonly env?: Environment;
}

const UNSEARCHED_FOLDER = /^(?:\.trellis|\.git|\.hg|\.svn|node_modules)$/;

/** A socket, or what this user may not open, gives the tool nothing either. */
function isReadable(path: string, stats: Stats): boolean {
  return (
    (stats.isFile() || stats.isDirectory()) && orUndefined(() => accessSync(path, constants.R_OK) ?? true) === true
  );
}

/** Finds what a JDK tool will read beyond a task's declared inputs, and adds it to those. */
export class ToolInputs {
  /** The files that were added, whether or not they exist. */
  readonly files = new Set<string>();
  /** Whether Lombok is on a class path or processor path. */
  hasLombok = false;
  /** Whether the arguments of the JVM itself name files, which it reads only as it starts. */
  hasStartupFiles = false;
  readonly #context: TaskContext;
  readonly #downloads: string;
  readonly #cwd: string;
  /** Files that count already. Naming one again could tie the result to this machine's paths. */
  readonly #declared = new Set<string>();

  private constructor(context: TaskContext, project: Project, cwd = '.') {
    this.#context = context;
    this.#downloads = cacheFolder({ commandLine: project.environment.cacheDir });
    this.#cwd = resolve(context.projectDir, cwd);
  }

  static async find(context: TaskContext, project: Project, run: ToolRun): Promise<ToolInputs> {
    const inputs = new ToolInputs(context, project, run.cwd);
    const env = { ...process.env, ...run.env };
    const given = [...run.variables.flatMap((name) => splitVariable(String(env[name] ?? ''))), ...run.args];
    const entries = await inputs.#addDeclaredClasspath(run.classpath);
    const named = inputs.#addArguments(given.map((arg) => arg.replace(/^-J/, '')));
    const jars = new JarSummaries(context.scratchDir, run.tool);
    await inputs.#followManifests([...entries, ...(run.addedJars ?? []), ...named], jars);
    await jars.save();
    return inputs;
  }

  /** Adds a file, an absence, or a folder with those of its files that `isRead` accepts. */
  addPath(path: string, isRead: (file: string) => boolean = () => true, above: readonly string[] = []): void {
    const { outputs, projectDir } = this.#context;
    if (this.#declared.has(path) || this.files.has(path) || outputs.some((output) => isWithin(output, path))) return;
    const stats = statIfPresent(path);
    if (stats && !isReadable(path, stats)) return;
    if (!stats?.isDirectory()) {
      if (!isRead(path)) return;
      this.files.add(path);
      this.#context.addInput(path);
      return;
    }
    const real = realpathSync(path);
    if (above.includes(real)) return;
    // Each run changes the folder that holds its outputs, so the task would never be up to date.
    if (!outputs.some((output) => dirname(output) === path)) this.#context.addInput(path);
    for (const name of readdirSync(path).sort()) {
      // With the project's folder on a path, tasks would otherwise run each other again without end.
      const isBuildFolder = path === projectDir && name === 'build';
      if (!isBuildFolder && !UNSEARCHED_FOLDER.test(name)) this.addPath(join(path, name), isRead, [...above, real]);
    }
  }

  /** Notes files that are among the task's declared inputs. */
  async declare(source: FileSource): Promise<void> {
    for (const { path } of await this.#context.files(source)) this.#declared.add(path);
  }

  /** Adds a file and returns its text, which is empty if there is no such file. */
  readText(path: string): string {
    const stats = statIfPresent(path);
    if (!stats?.isDirectory()) this.addPath(path);
    return stats?.isFile() ? readFileSync(path, 'utf8') : '';
  }

  readVariable(name: string): string | undefined {
    this.#context.addEnvInput(name);
    return process.env[name];
  }

  /** A folder is read whole, though its listing leaves out editors' files and what others put beside a task's copies. */
  async #addDeclaredClasspath(classpath: FileSource): Promise<readonly string[]> {
    // A folder of compiled classes holds nothing else, and is too large to go through on every build.
    const searched = partsOf(classpath).filter((part) => !isTask(part) || part.definition.kind !== 'javac');
    await this.declare(searched);
    for (const entry of await this.#context.paths(searched)) this.addPath(entry);
    const entries = await this.#context.paths(classpath);
    for (const entry of entries) this.#declared.add(entry);
    return entries;
  }

  /** Returns the paths that may hold jars with manifests to follow. */
  #addArguments(given: readonly string[]): string[] {
    const args = this.#expand(given, new Set());
    this.hasStartupFiles = args.some((arg) =>
      /^-(?:javaagent|agentpath|Xbootclasspath|XX:\w*(?:File|Flags)=)/.test(arg),
    );
    const { classpath, others } = namedPaths(args);
    const entries = classpath.flatMap((entry) => this.#expandWildcard(resolve(this.#cwd, entry)));
    for (const path of [...entries, ...others]) this.addPath(resolve(this.#cwd, path));
    // Manifests mean nothing on a module path, but Lombok may be there.
    return [...entries, ...[...this.files].filter((path) => /lombok[^\\/]*\.jar$/.test(path))];
  }

  /** Puts the content of each argument file after the argument that names it. */
  #expand(args: readonly string[], seen: ReadonlySet<string>): string[] {
    return args.flatMap((arg) => {
      const name = /^(?:@(?!@)|-XX:(?:VMOptionsFile|Flags)=)(.+)/s.exec(arg)?.[1];
      const path = name && resolve(this.#cwd, name);
      if (!path || seen.has(path)) return [arg];
      const inner = this.#expand(splitArgumentFile(this.readText(path)), new Set([...seen, path]));
      return arg.startsWith('@') ? inner : [arg, ...inner];
    });
  }

  /** `lib/*` means the jars in that folder. */
  #expandWildcard(entry: string): string[] {
    if (basename(entry) !== '*') return [entry];
    const folder = dirname(entry);
    this.#context.addInput(folder);
    const names = statIfPresent(folder)?.isDirectory() ? readdirSync(folder).sort() : [];
    return names.filter((name) => /\.jar$/i.test(name)).map((name) => join(folder, name));
  }

  async #followManifests(start: readonly string[], jars: JarSummaries): Promise<void> {
    // A set's iterator reaches what is added on the way, so this follows a whole chain and survives a cycle.
    const entries = new Set(start);
    const followed = new Set<string>();
    for (const entry of entries) {
      if (!statIfPresent(entry)?.isFile()) {
        this.hasLombok ||= existsSync(join(entry, 'lombok', 'launch'));
        continue;
      }
      // Through a link to a folder, one jar can have endless names.
      const place = join(realpathSync(dirname(entry)), basename(entry));
      if (followed.has(place)) continue;
      followed.add(place);
      const { references, hasLombok } = await jars.of(entry);
      this.hasLombok ||= hasLombok;
      for (const path of references.flatMap((reference) => this.#locate(reference, entry))) {
        // Each download has a folder to itself, so nothing lies beside it.
        if (entries.has(path) || isWithin(this.#downloads, path)) continue;
        entries.add(path);
        this.addPath(path);
      }
    }
  }

  /** For a jar that is a link, javac looks beside the link and java beside its target. */
  #locate(reference: string, jar: string): string[] {
    const { projectDir } = this.#context;
    const [realProject, realJar] = [realpathSync(projectDir), realpathSync(jar)];
    const target = isWithin(realProject, realJar) ? join(projectDir, relative(realProject, realJar)) : realJar;
    return [jar, target].flatMap((base) => {
      try {
        return resolve(fileURLToPath(new URL(reference, pathToFileURL(base))));
      } catch {
        // Java passes over what is not the URL of a local file.
        return [];
      }
    });
  }
}
