import type { OneOrMany } from '../support/collections.js';
import { checkOptions } from '../support/option-names.js';
import type { Problem } from '../support/problem.js';

/** Files, named by a path, an Ant pattern such as `lib/*.jar`, a file set, a task's result, or a list of those. */
export type FileSource = string | FileSet | Task | readonly FileSource[];

/** A selection of files, as in Ant. */
export interface FileSet {
  /** Where the files are. */
  readonly from: FileSource;
  /** Ant patterns for the files to take. Default: all. */
  readonly include?: OneOrMany<string>;
  /** Ant patterns for the files to leave. */
  readonly exclude?: OneOrMany<string>;
  /** Whether to drop the folders from each file's name. Default: false. */
  readonly flatten?: boolean;
  /**
   * New names for old, such as `{ 'app.dev.xml': 'app.xml', '*.template': '*' }`. Each `*` stands for any text, folders
   * included. The first rule that matches applies, after `flatten` and before `into`.
   */
  readonly rename?: Readonly<Record<string, string>>;
  /** A folder to put before each file's name, in an archive or a copy. */
  readonly into?: string;
  /** Permission bits for each file, such as `0o755`. Default: `0o755` for an executable file, else `0o644`. */
  readonly mode?: number;
  /** Whether to leave out version-control and editor files, as Ant does. Default: true. */
  readonly defaultExcludes?: boolean;
  /** Whether a path in `from` may be missing. Default: false. */
  readonly optional?: boolean;
}

/** One file of a {@link FileSource}. */
export interface SourceFile {
  /** Its absolute path. */
  readonly path: string;
  /** Its path below the folder that was named, with `/` separators. A file named directly has its base name. */
  readonly name: string;
  /** Its permission bits. */
  readonly mode: number;
}

/** How to run a child process. */
export interface ProcessOptions {
  /** The folder to run in. Default: the project's. */
  readonly cwd?: string;
  /** Variables to add to the environment, or with `undefined` to remove from it. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Text for its standard input. */
  readonly stdin?: string;
  /** Leave its standard input open, for a program that would take the end of it as a sign to stop. Default: false. */
  readonly holdStdin?: boolean;
  /** Return its output instead of showing it. Default: false. */
  readonly capture?: boolean;
  /** Return a non-zero exit status instead of failing the task. Default: false. */
  readonly allowFailure?: boolean;
  /** Also gets each line of its output, from either stream, as it comes. */
  onLine?(line: string): void;
}

/** How a child process ended. */
export interface ProcessResult {
  /** Its exit status. */
  readonly exitCode: number;
  /** Empty unless `capture` was set. */
  readonly stdout: string;
  /** Empty unless `capture` was set. */
  readonly stderr: string;
}

/** How far a long step, such as a download, has come. */
export interface Progress {
  /** Names the step. Reports with the same label replace each other. */
  readonly label: string;
  /** How much has been done. */
  readonly bytes?: number;
  /** How much there is in all, if that is known. */
  readonly totalBytes?: number;
  /** Whether the step has ended. Default: false. */
  readonly done?: boolean;
}

/** Something that is slow to start, such as a bundler's context or a compiler's process, and can serve many runs. */
export interface Resource<T> {
  /** Tells it from the task's other resources. */
  readonly name: string;
  /** JSON data that it was opened for. When this or the task's code or options change, it is closed and opened anew. */
  readonly key?: unknown;
  /** Starts it. It outlives the run, so it must not hold on to the task's context. */
  open(context: ResourceContext): T | Promise<T>;
  /** Ends it. Programs that it started with `exec` are stopped after this. */
  close?(value: T): void | Promise<void>;
}

/** What a resource can do for as long as it is open. */
export interface ResourceContext extends Pick<TaskContext, 'exec' | 'log'> {
  /** Aborts when it is closed. */
  readonly signal: AbortSignal;
  /** Says that it has broken down, so that the next run opens another. An error given here is shown. */
  lost(error?: unknown): void;
}

/** @internal How a built-in task writes its outputs. They are moved into place when the run succeeds. */
export interface Staging {
  /** Where to write what belongs at `path`, which is or lies in a staged output or the shared folder. */
  pathFor(path: string, options?: { readonly followsLinks?: boolean }): string;
  /** Stages a copy of a file. It is not made if the destination holds those bytes already. */
  copy(source: Pick<SourceFile, 'path' | 'mode'>, to: string): void;
  /** The SHA-256 of a file, if it exists. */
  digestOf(path: string): Promise<string | undefined>;
  /** Moves in what has been staged so far, as the whole content of each output that it is for. */
  commit(): Promise<void>;
  /** Removes what the user asked to have removed. A file that may be theirs is named, and kept in the trash. */
  remove(paths: readonly string[]): Promise<void>;
}

/** What a running task can do. Relative paths start at {@link projectDir}. */
export interface TaskContext {
  /** The target's name, or for an unnamed task its kind, numbered if need be. */
  readonly name: string;
  /** The folder of the build file that declares the task. */
  readonly projectDir: string;
  /** The declared outputs, as absolute paths. */
  readonly outputs: readonly string[];
  /** Aborts on Ctrl-C. */
  readonly signal: AbortSignal;
  /** The value of a task among the inputs. */
  value<T>(task: Task<T>): T;
  /** Every file of a source among the inputs: in the order given, and sorted by name within a folder. */
  files(source: FileSource): Promise<readonly SourceFile[]>;
  /** The folders of a source that its patterns select and that hold none of its files. An archive or a copy keeps them. */
  emptyFolders(source: FileSource): Promise<readonly SourceFile[]>;
  /** The files of a source with folders left whole, as a class path wants them. */
  paths(source: FileSource): Promise<readonly string[]>;
  /**
   * Claims a file before writing it, in a folder that others may write to too. It goes when no longer claimed.
   * A path that ends in `/` claims a folder without what is in it.
   */
  addOutput(path: string): void;
  /** @internal */
  readonly staging: Staging;
  /** Adds a path that the run turned out to depend on: a file's content, a folder's list of names, or an absence. */
  addInput(path: string): void;
  /** Adds an environment variable, set or not, that the run turned out to depend on. */
  addEnvInput(name: string): void;
  /** Says that the result is good only until this time, in milliseconds since the epoch. */
  expireAt(time: number): void;
  /** A folder of the task's own that outlives the run, for data that only saves work. It may not exist, and `--force` removes it. */
  readonly scratchDir: string;
  /** A new empty folder, removed when the task ends. */
  temporaryDir(): Promise<string>;
  /** Whether the build runs under `--watch`, so that what is kept is likely to be used again. */
  readonly watching: boolean;
  /** Opens a resource, or returns the one that an earlier run opened. Without `--watch` it is closed when the task ends. */
  keep<T>(resource: Resource<T>): Promise<T>;
  /** Runs a program, with no shell. Ctrl-C stops it and its children. */
  exec(command: string, args?: readonly string[], options?: ProcessOptions): Promise<ProcessResult>;
  /** Shows text under the task's name. */
  log(text: string): void;
  /** Shows a warning. */
  warn(warning: string | Problem): void;
  /** Shows how far a long step has come. */
  progress(progress: Progress): void;
}

/** What a task knows before it runs. */
export type TaskPlace = Pick<TaskContext, 'name' | 'projectDir'>;

/** What a task knows in a dry run, when nothing has been built. */
export interface PreviewContext extends TaskPlace {
  /** The declared outputs of another task, as absolute paths. They may not exist. */
  outputsOf(task: Task): readonly string[];
  /** @internal The value of a task that is up to date. */
  knownValue<T>(task: Task<T>): T | undefined;
}

/** A function from declared inputs to a value and the files that it owns. */
export interface TaskDefinition<T> {
  /** Names the task when it is not a target. Default: `task`. */
  readonly kind?: string;
  /** One line for `trellis tasks`. */
  readonly description?: string;
  /** The files and tasks that it reads. Without this it runs every time; `[]` says that it reads nothing. */
  readonly inputs?: FileSource;
  /** Further tasks to take as inputs, chosen by the values of those in `inputs`. Some target must reach each of them. */
  lateInputs?(context: Pick<TaskContext, 'value'>): readonly Task[];
  /** The files and folders that it alone writes. Their parents are made for it, and so is a path that ends in `/`. */
  readonly outputs?: OneOrMany<string> | ((place: TaskPlace) => OneOrMany<string>);
  /** @internal It writes its outputs through `context.staging`. */
  readonly staged?: boolean;
  /** @internal Without a record, clear its outputs in build/ although it is not staged. */
  readonly clearsLeftovers?: boolean;
  /** @internal A folder that others may write to too, in which a staged task writes. */
  readonly sharedFolder?: (place: TaskPlace) => string;
  /** Settings that affect the result, as JSON data. A change runs the task again. */
  readonly options?: Readonly<Record<string, unknown>>;
  /** The names of environment variables that affect the result. */
  readonly envInputs?: readonly string[];
  /** The versions of the tools that affect the result, by name. Called on every build, so keep it quick. */
  readonly tools?: (place: TaskPlace) => Readonly<Record<string, string>> | Promise<Readonly<Record<string, string>>>;
  /**
   * Cache version. Change it when `run` or `files` changes. They must then depend only on the inputs and options.
   * Without it, any change to the build file's code or properties runs the task again.
   */
  readonly version?: string;
  /** Tasks, or names of targets, that must finish first, though their results are not used. */
  readonly dependsOn?: OneOrMany<Task | string>;
  /** Run alone: after every task that was asked for before it, and before every one asked for after. */
  readonly exclusive?: boolean;
  /**
   * It changes something outside the project that cannot be taken back, as publishing does. It starts only once the
   * targets that were asked for before it have succeeded. Default: whether an output lies outside the project.
   */
  readonly sideEffects?: boolean;
  /** Leave the last run's outputs in place for `run` to replace or reuse. By default they are removed first. */
  readonly keepOutputs?: boolean;
  /**
   * Keep its results in the output cache, and restore one in place of a run. The task must declare all that it reads,
   * write only its outputs, and leave no path of this machine in them. One that calls `addOutput` elsewhere than in its
   * outputs names those folders in `claimsIn`. Default: false.
   */
  readonly cacheable?: boolean | { readonly claimsIn: OneOrMany<string> };
  /**
   * Its result holds only while what it keeps is open. That is closed before it runs again. Without `--watch`, it is
   * closed once the tasks that need it have ended, or for a target at Ctrl-C.
   */
  readonly service?: boolean;
  /**
   * The files and folders that the task passes on as another's input. Default: its outputs.
   * A folder in which it claimed files with `addOutput` gives those files alone.
   */
  files?(value: T): readonly string[];
  /** Lines that tell what `run` would do, for `--dry-run` to show. It must change nothing. */
  preview?(context: PreviewContext): readonly string[] | Promise<readonly string[]>;
  /** Does the work. What it returns must be JSON data. */
  run(context: TaskContext): T | Promise<T>;
}

const DEFINITION_KEYS: Readonly<Record<keyof TaskDefinition<unknown>, 'required' | 'optional'>> = {
  kind: 'optional',
  description: 'optional',
  inputs: 'optional',
  lateInputs: 'optional',
  outputs: 'optional',
  staged: 'optional',
  clearsLeftovers: 'optional',
  sharedFolder: 'optional',
  options: 'optional',
  envInputs: 'optional',
  tools: 'optional',
  version: 'optional',
  dependsOn: 'optional',
  exclusive: 'optional',
  sideEffects: 'optional',
  keepOutputs: 'optional',
  cacheable: 'optional',
  service: 'optional',
  files: 'optional',
  preview: 'optional',
  run: 'required',
};

const TASK: unique symbol = Symbol.for('trellis.task');

/** A step of the build. Pass it to another task to make an edge, or return it from `targets` to name it. */
export interface Task<T = unknown> {
  /** Marks a task, and holds the type of its value. */
  readonly [TASK]: { readonly value?: T };
  /** @internal */
  readonly definition: TaskDefinition<T>;
  /** @internal Its stack shows where the task was declared. */
  readonly declaredAt: Error;
}

/** Defines a task. The built-in tasks are made with this too. */
export function task<T = void>(definition: TaskDefinition<T>): Task<T> {
  checkOptions('task', definition, DEFINITION_KEYS);
  return { [TASK]: {}, definition, declaredAt: new Error() };
}

export function isTask(value: unknown): value is Task {
  return typeof value === 'object' && value !== null && TASK in value;
}
