import { promises } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { statusAt } from '../support/file-status.js';
import { resolveFrom } from '../support/paths.js';
import { Children } from './children.js';
import type { TaskEvent } from './events.js';
import type { FileListing } from './file-listing.js';
import { fileRoots } from './file-source.js';
import { locateClaim } from './outputs/claims.js';
import type { TaskOutputs } from './outputs/task-outputs.js';
import type { Resources } from './resources.js';
import type { SourceFile, Task, TaskContext } from './task.js';
import type { TaskNode } from './task-graph.js';

export interface ContextServices {
  readonly listing: FileListing;
  readonly files: TaskOutputs;
  readonly resources: Resources;
  readonly signal: AbortSignal;
  readonly scratchDir: string;
  valueOf(task: Task): unknown;
  emit(event: TaskEvent): void;
  /** Hears of each path that the run adds to its inputs, even if it then fails. */
  onInput(path: string): void;
}

/** What a run returned, and what it said about itself through its context. */
export interface CompletedRun {
  readonly value: unknown;
  /** Each path that it turned out to read, with its status when the task named it. */
  readonly discovered: ReadonlyMap<string, string | undefined>;
  readonly discoveredEnv: ReadonlySet<string>;
  readonly expires?: number;
}

/** Calls a task's `run`. When that ends, so do its child processes and its temporary folders. */
export async function callTask(node: TaskNode, services: ContextServices): Promise<CompletedRun> {
  const { localName: name, projectDir, outputs } = node;
  const { listing, files, resources, signal, emit } = services;
  const discovered = new Map<string, string | undefined>();
  const discoveredEnv = new Set<string>();
  const temporaryDirs: string[] = [];
  const children = new Children(projectDir, emit);
  const stopChildren = (): Promise<void> => children.stop();
  let expires: number | undefined;

  const context: TaskContext = {
    name,
    projectDir,
    outputs,
    signal,
    scratchDir: services.scratchDir,
    value: <T>(task: Task<T>) => services.valueOf(task) as T,
    files: async (source) => fileRoots(source).flatMap((root) => listing.files(root).map(toSourceFile)),
    emptyFolders: async (source) => fileRoots(source).flatMap((root) => listing.emptyFolders(root).map(toSourceFile)),
    paths: async (source) => fileRoots(source).flatMap((root) => listing.paths(root)),
    addOutput: (path) => files.claim(locateClaim(projectDir, path)),
    staging: files,
    addInput(name): void {
      const path = resolveFrom(projectDir, name);
      if (discovered.has(path)) return;
      discovered.set(path, statusAt(path));
      files.addInput(path);
      services.onInput(path);
    },
    addEnvInput: (variable) => void discoveredEnv.add(variable),
    expireAt(time): void {
      if (Number.isFinite(time)) expires = Math.min(time, expires ?? time);
    },
    async temporaryDir(): Promise<string> {
      const folder = await promises.mkdtemp(join(tmpdir(), 'trellis-'));
      temporaryDirs.push(folder);
      return folder;
    },
    watching: resources.watching,
    keep: (resource) => resources.keep(node, resource),
    exec: (command, args, options) => children.exec(command, args, options),
    log: (text) => emit({ kind: 'output', stream: 'stderr', text: String(text) }),
    warn: (warning) =>
      emit({
        kind: 'warning',
        problem: typeof warning === 'string' ? { code: 'task-failed', message: warning } : warning,
      }),
    progress: (progress) => emit({ kind: 'progress', progress }),
  };

  if (signal.aborted) await stopChildren();
  signal.addEventListener('abort', stopChildren);
  try {
    const value = await untilAbandoned(async () => node.task.definition.run(context), signal);
    return { value, discovered, discoveredEnv, expires };
  } finally {
    signal.removeEventListener('abort', stopChildren);
    await stopChildren();
    await Promise.all(temporaryDirs.map((folder) => promises.rm(folder, { recursive: true, force: true })));
  }
}

function toSourceFile({ path, name, mode }: SourceFile): SourceFile {
  return { path, name, mode };
}

const GRACE_MILLISECONDS = 2000;

/** Waits for `work`, but after Ctrl-C only briefly: a task need not heed the signal. */
function untilAbandoned<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolveWork, reject) => {
    const giveUpSoon = (): void => void setTimeout(() => reject(signal.reason), GRACE_MILLISECONDS);
    signal.addEventListener('abort', giveUpSoon);
    work()
      .then(resolveWork, reject)
      .finally(() => signal.removeEventListener('abort', giveUpSoon));
  });
}
