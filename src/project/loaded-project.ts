import type { ResolutionEnvironment } from '../../tasks/dependencies/resolution-task.js';
import type { Project } from '../../tasks/shared/project.js';
import type { Task } from '../engine/task.js';
import type { TaskGraph, TaskNode } from '../engine/task-graph.js';
import type { ModuleDescriptor } from '../model/descriptor.js';
import type { LockUse } from '../model/lock.js';
import type { Problem } from '../support/problem.js';
import type { OutputCacheOptions } from './define-build.js';

/** What the command line and the environment say, whatever the build file does. */
export interface ProjectEnvironment {
  readonly cwd: string;
  /** Default: the nearest build.config.ts at or above `cwd`. */
  readonly buildFile?: string;
  /** The `-Dname=value` flags. */
  readonly defines: Readonly<Record<string, string>>;
  /** Overrides every other cache setting. */
  readonly cacheDir?: string;
  readonly offline: boolean;
  readonly refresh: boolean;
  /** Whether the lock file must exist, and match. */
  readonly locked?: boolean;
  /** Hears of each path that loading rests on, whether or not it exists, and even if loading then fails. */
  onRead?(path: string): void;
}

/** One build file, evaluated and checked. */
export interface WiredProject extends Project {
  readonly buildFile: string;
  /** A digest of the build file's code, its packages, its properties and the files that it read while it loaded. */
  readonly buildCode: string;
  /** What resolving needs besides the descriptor. */
  readonly resolving: ResolutionEnvironment;
  readonly lock: LockUse;
  /** The modules that stand for the dependencies that tasks list themselves. */
  readonly inlineModules: readonly ModuleDescriptor[];
  readonly warnings: readonly Problem[];
}

/** The project that the command was typed in, with the graph of the whole build. `targets` are those to list there. */
export interface LoadedProject extends WiredProject, TaskGraph {
  /** The folder of the root build file. It is locked during a build, and is the working folder of every task. */
  readonly rootDir: string;
  /** Where the whole build's records are kept. */
  readonly stateDir: string;
  /** The root build's. */
  readonly outputCache?: OutputCacheOptions;
  /** Those that a command covers here: this one, and for a root its sub-projects. Each is after those that it needs. */
  readonly projects: readonly WiredProject[];
  /** The targets that a word of the command line stands for, if any. */
  findTargets(word: string, options?: { readonly dependents?: boolean }): readonly TaskNode[];
  /** What an error from a task means, placed in the build file. */
  explain(error: unknown, task: Task): readonly Problem[];
}
