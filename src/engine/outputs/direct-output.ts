import { byPath, entryAt, type HashedEntry, hashEntries, isUntouched, listEntries } from './entries.js';
import { removeEmptyParents, removeEntry } from './file-operations.js';
import { matches, type WriteRecord, type Written } from './ledger.js';
import { isUnaccounted, needsCopy, noteOther, type Provenance, provenanceInOutput } from './old-files.js';
import { realEntry } from './project-folders.js';
import { locateOutput, type RunScope } from './run-scope.js';
import { isFree, recoverSetAside } from './set-aside.js';

/** A file that was in the output before the run, and that is not known to be worthless. */
interface OldFile {
  readonly entry: HashedEntry;
  readonly provenance: Provenance;
  readonly isInput: boolean;
  /** Its place in the trash. */
  readonly copy?: string;
  /** Whether it was taken out of the output for the run. */
  readonly isSetAside: boolean;
}

/**
 * A declared output that a program writes by itself. What it wrote can only be inferred from a listing before and one
 * after, so whatever may be the user's is copied first.
 */
export class DirectOutput {
  readonly #path: string;
  readonly #root: string;
  readonly #scope: RunScope;
  readonly #record: WriteRecord | undefined;
  readonly #othersAtStart: ReadonlySet<string>;
  readonly #old = new Map<string, OldFile>();
  /** The status of what was at the declared path, to tell a link that the run makes from one that the user made. */
  readonly #top: ReturnType<typeof entryAt>;

  /** Clears what the last run wrote, unless the task keeps its outputs. */
  static async prepare(path: string, scope: RunScope): Promise<DirectOutput> {
    const root = await locateOutput(path, scope);
    await recoverSetAside(root, scope);
    return new DirectOutput(path, root, await hashEntries(listEntries(root), scope.digests), scope);
  }

  private constructor(path: string, root: string, entries: readonly HashedEntry[], scope: RunScope) {
    this.#path = path;
    this.#root = root;
    this.#scope = scope;
    this.#record = scope.ledger.read(scope.node, { root, isShared: false });
    for (const entry of entries) this.#classify(entry);
    const old = [...this.#old.values()];
    // Outside build/, a file that may be left over stays unaccounted for until a good run has named it.
    const isAccounted = (each: string): boolean =>
      scope.ledger.folders.isInBuild(each) || !isUnaccounted(each, this.#record);
    const staying = new Set(old.flatMap(({ entry, isSetAside }) => (isSetAside ? [] : entry.path)));
    this.#othersAtStart = new Set([...staying].filter(isAccounted));
    const setAside = old.flatMap(({ entry, copy, isSetAside }) =>
      isSetAside && copy ? [[entry.path, copy] as const] : [],
    );
    this.#write(root, { files: this.#record?.files ?? new Map(), othersAtStart: this.#othersAtStart, setAside });

    const going = entries.filter((entry) => !staying.has(entry.path));
    for (const entry of going) {
      const copy = this.#old.get(entry.path)?.copy;
      if (copy) scope.trash.move(entry.path, copy);
      else removeEntry(entry);
      scope.onWritten?.(entry.path);
    }
    removeEmptyParents(
      going.map((entry) => entry.path),
      root,
    );
    this.#top = entryAt(realEntry(path));
  }

  /** After a run, good or bad. Returns whether the output holds anything that is not the task's alone. */
  async finish(hasSucceeded: boolean): Promise<boolean> {
    const { digests, ledger, onWritten } = this.#scope;
    const now = byPath(await hashEntries(listEntries(this.#root), digests));
    const files = new Map<string, Written>();
    let holdsOthers = false;
    for (const entry of now.values()) {
      const old = this.#old.get(entry.path);
      const stayed = old && !old.isSetAside ? old : undefined;
      const isWritten = !stayed || stayed.entry.content !== entry.content || !isUntouched(stayed.entry);
      const existed = stayed !== undefined && this.#isUsers(stayed);
      if (isWritten) files.set(entry.path, { content: entry.content, isInferred: true, ...(existed && { existed }) });
      else if (!this.#keepUnwritten(stayed, files, hasSucceeded)) holdsOthers = true;
      if (isWritten && !old?.isInput) onWritten?.(entry.path);
      holdsOthers ||= existed;
    }
    for (const old of this.#old.values()) {
      if (this.#settleCopy(old, now.get(old.entry.path), hasSucceeded)) {
        const written = this.#record?.files.get(old.entry.path);
        if (written && !hasSucceeded) files.set(old.entry.path, written);
        holdsOthers = true;
      }
    }
    const isAccounted =
      hasSucceeded || [...this.#old.keys()].every((path) => files.has(path) || this.#othersAtStart.has(path));
    this.#write(this.#root, { files, othersAtStart: isAccounted ? undefined : this.#othersAtStart });

    const top = entryAt(realEntry(this.#path));
    if (top && top.path !== this.#root && !(this.#top && isUntouched(this.#top))) {
      const existed = !ledger.folders.isInBuild(top.path);
      const made = await hashEntries(listEntries(top.path), digests);
      const entries = made.map(({ path, content }) => [path, { content, isInferred: true, existed }] as const);
      this.#write(top.path, { files: new Map(entries) });
    }
    return holdsOthers;
  }

  /** Decides whether a file stays for the run, is set aside, or can simply go. */
  #classify(entry: HashedEntry): void {
    const scope = this.#scope;
    const { path, stats } = entry;
    const provenance = provenanceInOutput(entry, this.#root, this.#record, scope);
    const isInput = scope.inputs.has(path);
    const isUsers = provenance === 'other' || provenance === 'existed';
    const stays = isInput || isUsers || (scope.node.task.definition.keepOutputs && provenance !== 'left over');
    if (stays) {
      const isAtRisk =
        !isInput &&
        (stats.isFile() || stats.isSymbolicLink()) &&
        needsCopy(entry, this.#record?.files.get(path), scope);
      const copy = isAtRisk ? scope.trash.copy(path) : undefined;
      this.#old.set(path, { entry, provenance, isInput, copy, isSetAside: false });
    } else if (provenance !== 'proven' && !stats.isDirectory()) {
      this.#old.set(path, { entry, provenance, isInput, copy: scope.trash.placeFor(path), isSetAside: true });
    }
  }

  /** Whether a file that stayed for the run remains the user's, even if the run writes to it. */
  #isUsers({ entry, provenance, isInput }: OldFile): boolean {
    if (provenance === 'existed' || (isInput && provenance !== 'proven' && provenance !== 'inferred')) return true;
    return provenance === 'other' && !this.#scope.ledger.folders.isInBuild(entry.path);
  }

  /** For a file that the run did not touch. Returns whether it is the task's own. */
  #keepUnwritten({ entry, provenance, isInput }: OldFile, files: Map<string, Written>, hasSucceeded: boolean): boolean {
    const scope = this.#scope;
    const written = this.#record?.files.get(entry.path);
    const isOwn = provenance === 'proven' || provenance === 'inferred';
    const mayBeInUse = isInput || !hasSucceeded || scope.node.task.definition.keepOutputs;
    if (written && mayBeInUse) files.set(entry.path, written);
    if (provenance === 'other' && hasSucceeded) noteOther(entry, this.#root, this.#record, scope);
    if (provenance === 'existed' && !mayBeInUse && matches(written, entry.content))
      scope.notices.add('existed', entry.path);
    return isOwn;
  }

  /** Keeps, drops or puts back a file's copy, by what is at its path `now`. Returns whether it was put back. */
  #settleCopy(
    { entry, provenance, copy, isSetAside }: OldFile,
    now: HashedEntry | undefined,
    hasSucceeded: boolean,
  ): boolean {
    const { trash, notices, ledger } = this.#scope;
    const { path } = entry;
    if (copy === undefined) return false;
    const isInBuild = ledger.folders.isInBuild(path);
    if (now && (now.content === entry.content || isInBuild || provenance === 'inferred')) trash.discard(copy);
    else if (now || !isSetAside) notices.add(now ? 'replaced' : 'removed', path, copy);
    else if ((!hasSucceeded || (provenance === 'edited' && !isInBuild)) && isFree(path)) {
      trash.putBack(copy, path);
      if (hasSucceeded) notices.add('edited', path);
      return true;
    } else notices.add(provenance === 'inferred' ? 'no longer written' : 'left over', path, copy);
    return false;
  }

  #write(root: string, record: WriteRecord): void {
    this.#scope.ledger.write(this.#scope.node, { root, isShared: false }, record);
  }
}
