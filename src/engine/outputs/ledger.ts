import { readdirSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { orUndefined } from '../../support/attempt.js';
import { getOrCreate, toList } from '../../support/collections.js';
import { digest } from '../../support/digest.js';
import { lstatIfPresent } from '../../support/file-status.js';
import { pathAndParents, resolveFrom } from '../../support/paths.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { portablePath } from '../portable-data.js';
import { readStateText, removeState, replaceState, writeNamingFaults } from '../state-file.js';
import type { TaskGraph, TaskNode } from '../task-graph.js';
import { nameKey, type Owner, Owners } from './owners.js';
import { ProjectFolders } from './project-folders.js';

/** The content of a folder's entry. What is in a folder has entries of its own. */
export const FOLDER = 'folder';

/** The proof that Trellis wrote one file. */
export interface Written {
  readonly content: string;
  /** While the file is being replaced, what it held before. A kill may leave either. */
  readonly previous?: string;
  /** Its date, outside build/. With another, it may be a source of the same bytes that was moved there. */
  readonly mtimeMs?: number;
  /** It appeared while a program ran, so someone else may have saved it there. */
  readonly isInferred?: boolean;
  /** A later step added or edited it, or someone saved it while that step ran. */
  readonly isAdopted?: boolean;
  /** A file of this name was there before the task first wrote it, so it is never removed. */
  readonly preexisting?: boolean;
  /** The path by which the task named it, if that is not its real path. */
  readonly alias?: string;
}

/** What a task wrote at one destination, by real path. */
export interface WriteRecord {
  readonly files: ReadonlyMap<string, Written>;
  /** The other files in a declared output, of which the user has been told. */
  readonly others?: ReadonlySet<string>;
  /** Set while a program writes there, and so after a kill: the files that were there when it started. */
  readonly othersAtStart?: ReadonlySet<string>;
}

/** Where a task writes. */
export interface Destination {
  /** The real path of an output or a shared folder. Files claimed with `addOutput` may lie anywhere, and have none. */
  readonly root?: string;
  /** Whether other tasks may write there too. A declared output's record is kept by path, whatever the task's name. */
  readonly isShared: boolean;
}

export const CLAIMS: Destination = { isShared: true };

const CLAIMS_KEY = 'claims';

type FileEntry = readonly [path: string, written: Written];

interface StoredRecord {
  readonly project: string;
  readonly files: readonly FileEntry[];
  readonly othersAtStart?: readonly string[];
  readonly others?: readonly string[];
}

interface RecordFile extends Owner {
  readonly fileName: string;
}

export function matches(written: Written | undefined, content: string): written is Written {
  return written !== undefined && (written.content === content || written.previous === content);
}

/**
 * The files that Trellis wrote, for one build. A record's file is named for its destination and its task, so that one
 * listing finds it. Its first line is a {@link StoredRecord}, and each further line is a path that a run claimed.
 */
export class Ledger {
  readonly #stateDir: string;
  readonly #graph: TaskGraph;
  readonly #owners: Owners;
  readonly #records = new Map<string, WriteRecord | undefined>();
  readonly #handedOver = new Map<string, Written>();
  readonly #rootKeys = new Map<string, string>();
  #index: Map<string, RecordFile[]> | undefined;
  #folders: ProjectFolders | undefined;
  #sharing: readonly TaskNode[] | undefined;
  #mayHaveOrphans: boolean | undefined;
  #orphans: readonly RecordFile[] | undefined;

  constructor(stateDir: string, graph: TaskGraph) {
    this.#stateDir = stateDir;
    this.#graph = graph;
    this.#owners = new Owners(graph);
  }

  get folders(): ProjectFolders {
    const projectDirs = (): string[] => Array.from(this.#graph.nodes.values(), ({ projectDir }) => projectDir);
    this.#folders ??= new ProjectFolders(this.#stateDir, projectDirs());
    return this.#folders;
  }

  read(node: TaskNode, destination: Destination): WriteRecord | undefined {
    const records = this.#ownFiles(node, destination).flatMap((file) => this.#load(file) ?? []);
    if (records.length < 2) return records[0];
    const files = new Map(records.flatMap((record) => [...record.files]));
    return { ...records.find(({ othersAtStart }) => othersAtStart), files };
  }

  /**
   * Whether a run has nothing to take over at a shared destination: the task's record is there under its own name, and
   * within build/ there is none of a task that has gone.
   */
  hasNothingToAdopt(node: TaskNode, { root }: Destination): boolean {
    const files = this.#filesAt(root);
    const name = nameKey(node);
    if (!files.some((file) => file.name === name)) return false;
    if (files.length === 1 || root === undefined || !this.folders.isInBuild(root)) return true;
    const sharing = this.sharingTasks.filter(({ sharedFolder }) => sharedFolder === node.sharedFolder);
    const names = new Set(sharing.map(nameKey));
    return files.every((file) => names.has(file.name)) || this.#owners.recordsOf(node, files, true).length === 1;
  }

  /** Keeps the proof of a file, for the rest of the build, for the task that takes it over. */
  handOver(path: string, written: Written): void {
    this.#handedOver.set(path, written);
  }

  /** The tasks that write in a shared folder. */
  get sharingTasks(): readonly TaskNode[] {
    this.#sharing ??= [...this.#graph.nodes.values()].filter(({ sharedFolder }) => sharedFolder !== undefined);
    return this.#sharing;
  }

  /** A quick test, for a build with nothing to do: some name has more records than its task has destinations. */
  get mayHaveOrphans(): boolean {
    if (this.#mayHaveOrphans !== undefined) return this.#mayHaveOrphans;
    const nodes = [...this.#graph.nodes.values()];
    const room = new Map(nodes.map((node) => [nameKey(node), node.outputs.length + (node.sharedFolder ? 1 : 0)]));
    for (const [key, files] of this.#indexed()) {
      for (const { name } of files) room.set(name, (room.get(name) ?? -1) - (key === CLAIMS_KEY ? 0 : 1));
    }
    this.#mayHaveOrphans = [...room.values()].some((left) => left < 0);
    return this.#mayHaveOrphans;
  }

  /** The records that belong to no task of this build file. One whose files have all gone is removed. */
  orphanedRecords(): WriteRecord[] {
    return this.#orphanedFiles().flatMap((file) => {
      const record = this.#load(file);
      if (record && [...record.files.keys()].some((path) => lstatIfPresent(path))) return record;
      removeState(this.#pathOf(file));
      return [];
    });
  }

  get isEmpty(): boolean {
    return [...this.#indexed().values()].every((files) => files.length === 0);
  }

  write(node: TaskNode, destination: Destination, record: WriteRecord): void {
    const { root } = this.folders;
    const portable = (path: string): string => portablePath(root, path);
    const files = Array.from(record.files, (entry) => mapPaths(entry, portable));
    const [others, othersAtStart] = [record.others, record.othersAtStart].map(
      (set) => set && Array.from(set, portable),
    );
    const stored: StoredRecord = { project: root, files, others, othersAtStart };
    const replaced = this.#ownFiles(node, destination);
    const file = this.#fileFor(node, destination);
    replaceState(this.#pathOf(file), JSON.stringify(stored));
    this.#records.set(file.fileName, record);
    this.#orphans = this.#orphans?.filter((each) => !replaced.includes(each));
    for (const old of replaced) if (old.fileName !== file.fileName) removeState(this.#pathOf(old));
    const all = this.#filesAt(destination.root);
    all.splice(0, all.length, ...all.filter((each) => !replaced.includes(each)), file);
  }

  /** Notes a claim before the file is written, so that a kill leaves a trace of it. The record must exist. */
  appendClaim(node: TaskNode, path: string): void {
    const line = `\n${JSON.stringify(portablePath(this.folders.root, path))}`;
    writeNamingFaults(this.#pathOf(this.#fileFor(node, CLAIMS)), line, 'a');
  }

  /** What any task's record says of a real path. */
  entriesFor(path: string, ignored: readonly RecordFile[] = []): Written[] {
    return [...pathAndParents(path), undefined]
      .flatMap((root) => this.#filesAt(root).filter((file) => !ignored.includes(file)))
      .flatMap((file) => this.#load(file)?.files.get(path) ?? []);
  }

  /** The same, for the tasks of this build file alone. */
  liveEntriesFor(path: string): Written[] {
    return this.entriesFor(path, this.#orphanedFiles());
  }

  /** The proof that some task wrote these bytes at this real path. */
  proofOf(path: string, content: string): Written | undefined {
    const proofs = [...this.entriesFor(path), ...toList(this.#handedOver.get(path))].filter((written) =>
      matches(written, content),
    );
    return proofs.find(({ preexisting }) => preexisting) ?? proofs[0];
  }

  #orphanedFiles(): readonly RecordFile[] {
    if (!this.#orphans) {
      const owned = new Set([...this.#graph.nodes.values()].flatMap((node) => this.#allOwnFiles(node)));
      this.#orphans = [...this.#indexed().values()].flat().filter((file) => !owned.has(file));
    }
    return this.#orphans;
  }

  #allOwnFiles(node: TaskNode): RecordFile[] {
    const roots = new Set(node.outputs.flatMap((output) => [realPath(output), realEntry(output)]));
    const shared = this.#filesAt(node.sharedFolder && realPath(node.sharedFolder));
    return [
      ...[...roots].flatMap((root) => this.#filesAt(root)),
      ...(shared.length > 0 ? this.#owners.recordsOf(node, shared, false) : []),
    ];
  }

  #ownFiles(node: TaskNode, { root, isShared }: Destination): RecordFile[] {
    const files = this.#filesAt(root);
    if (!isShared || files.length === 0) return [...files];
    return this.#owners.recordsOf(node, files, root !== undefined && this.folders.isInBuild(root));
  }

  #fileFor(node: TaskNode, { root }: Destination): RecordFile {
    const owner = this.#owners.of(node);
    return { ...owner, fileName: [this.#keyOf(root), owner.name, owner.declaration].join('-') };
  }

  #filesAt(root: string | undefined): RecordFile[] {
    return getOrCreate(this.#indexed(), this.#keyOf(root), () => []);
  }

  #indexed(): Map<string, RecordFile[]> {
    if (!this.#index) {
      this.#index = new Map();
      for (const fileName of orUndefined(() => readdirSync(join(this.#stateDir, 'written'))) ?? []) {
        const [, key, name, declaration] = /^(\w+)-(\w+)-(\w+)$/.exec(fileName) ?? [];
        if (key && name && declaration) getOrCreate(this.#index, key, () => []).push({ fileName, name, declaration });
      }
    }
    return this.#index;
  }

  #keyOf(root: string | undefined): string {
    if (root === undefined) return CLAIMS_KEY;
    return getOrCreate(this.#rootKeys, root, () => digest(portablePath(this.folders.root, root)).slice(0, 16));
  }

  #pathOf({ fileName }: RecordFile): string {
    return join(this.#stateDir, 'written', fileName);
  }

  #load(file: RecordFile): WriteRecord | undefined {
    return getOrCreate(this.#records, file.fileName, () => {
      const text = readStateText(this.#pathOf(file));
      return text === undefined ? undefined : orUndefined(() => parseRecord(text, this.folders.root));
    });
  }
}

function parseRecord(text: string, root: string): WriteRecord | undefined {
  const [first = '', ...claims] = text.split('\n');
  const stored: StoredRecord = JSON.parse(first);
  // A line that a kill cut short names a file that was never written.
  const claimed = claims.flatMap((line) => orUndefined(() => JSON.parse(line) as string) ?? []);
  const entries = [...claimed.map((name): FileEntry => [name, { content: 'unknown' }]), ...stored.files];
  // Files outside a project that was copied or moved may still be the original's.
  const valid = entries.filter(([name]) => stored.project === root || !isAbsolute(name));
  if (valid.length === 0 && entries.length > 0) return undefined;
  const locate = (name: string): string => resolveFrom(root, name);
  return {
    files: new Map(valid.map((entry) => mapPaths(entry, locate))),
    others: stored.others && new Set(stored.others.map(locate)),
    othersAtStart: stored.othersAtStart && new Set(stored.othersAtStart.map(locate)),
  };
}

function mapPaths([path, written]: FileEntry, map: (path: string) => string): FileEntry {
  return [map(path), written.alias ? { ...written, alias: map(written.alias) } : written];
}
