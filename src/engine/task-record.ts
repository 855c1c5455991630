import { isAbsolute } from 'node:path';
import { fileStatus, isSettled, statIfPresent } from '../support/file-status.js';
import { readSealed, sealed } from '../support/seal.js';
import type { Digests, Fingerprint } from './fingerprint.js';
import { relocate } from './portable-data.js';
import { removeState, replaceState, statePath } from './state-file.js';
import type { TaskNode } from './task-graph.js';
import type { ResultPath } from './task-result.js';

/** What a task's last run read and left. It exists only if that run succeeded. */
export interface TaskRecord {
  readonly fingerprint: Fingerprint;
  readonly discovered: Digests;
  readonly discoveredEnv?: Digests;
  readonly expires?: number;
  /** A digest of where its shared folder or its upstream files lay. It holds only on this machine, unlike the fingerprint. */
  readonly places?: string;
  readonly value: unknown;
  /** The result's, which covers the value and the files that it passes on. */
  readonly digest: string;
  /** The files and folders that the task passes on. */
  readonly paths: readonly ResultPath[];
  /** The files claimed with `addOutput`, as portable paths. */
  readonly claimed: readonly string[];
  /** The outputs, and the files that the task passes on. */
  readonly files: Digests;
}

/** A record as it is read back. A value may be large, and most builds use none, so it is parsed only if asked for. */
export interface RecalledRecord extends Omit<TaskRecord, 'value' | 'paths'> {
  value(): unknown;
  /** Absent once the project has moved. */
  readonly paths?: readonly ResultPath[];
}

type StoredRecord = RecalledRecord & { readonly projectDir: string };

/** The file has two lines of JSON, of which the second is the value, or is empty. */
function readRecord(path: string): StoredRecord | undefined {
  const bytes = readSealed(path);
  if (!bytes) return undefined;
  const valueStart = bytes.indexOf('\n') + 1;
  let parsed: unknown;
  const value = (): unknown => {
    if (valueStart < bytes.length) parsed ??= JSON.parse(bytes.toString('utf8', valueStart));
    return parsed;
  };
  return { ...JSON.parse(bytes.toString('utf8', 0, valueStart)), value };
}

/** Keeps records parsed from one build to the next, so that a large value such as a resolution is read once. */
export class RecordMemory {
  readonly #parsed = new Map<string, { readonly status: string; readonly record: StoredRecord | undefined }>();

  /** Another process may have built meanwhile, so the file's status decides. */
  read(path: string): StoredRecord | undefined {
    const stats = statIfPresent(path);
    const known = this.#parsed.get(path);
    if (stats && known?.status === fileStatus(stats)) return known.record;
    const record = readRecord(path);
    if (stats && isSettled(stats)) this.#parsed.set(path, { status: fileStatus(stats), record });
    else this.#parsed.delete(path);
    return record;
  }
}

export class TaskRecords {
  readonly #stateDir: string;
  readonly #memory: RecordMemory | undefined;

  constructor(stateDir: string, memory?: RecordMemory) {
    this.#memory = memory;
    this.#stateDir = stateDir;
  }

  read(node: TaskNode): RecalledRecord | undefined {
    const path = this.#pathOf(node);
    const stored = this.#memory ? this.#memory.read(path) : readRecord(path);
    if (!stored || stored.projectDir === node.projectDir) return stored;
    // Nothing tells whether a path outside the project has moved with it.
    if (Object.keys({ ...stored.files, ...stored.discovered }).some(isAbsolute)) return undefined;
    const value = relocate(stored.value(), stored.projectDir, node.projectDir);
    return { ...stored, paths: undefined, value: () => value };
  }

  write(node: TaskNode, { value, ...rest }: TaskRecord): void {
    const lines = [{ ...rest, projectDir: node.projectDir }, value].map((part) => JSON.stringify(part) ?? '');
    replaceState(this.#pathOf(node), sealed(lines.join('\n')));
  }

  remove(node: TaskNode): void {
    removeState(this.#pathOf(node));
  }

  #pathOf(node: TaskNode): string {
    return statePath(this.#stateDir, 'tasks', node.name, '');
  }
}
