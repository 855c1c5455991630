import { basename, sep } from 'node:path';
import { holds } from '../../support/paths.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { byPath, entryAt, type HashedEntry, hashEntries, isUntouched, listEntries } from './entries.js';
import { removeEmptyParents, removeEntry } from './file-operations.js';
import type { WriteRecord, Written } from './ledger.js';
import { needsCopy, noteForeign, type Provenance, provenanceInOutput } from './old-files.js';
import type { RunScope } from './run-scope.js';

/** A file that was there before the run, and that may be the user's. */
interface OldFile {
  readonly entry: HashedEntry;
  readonly provenance: Provenance;
  readonly isInput: boolean;
  /** Whether the user named it among both the inputs and the outputs, and not just a link that leads to it. */
  readonly isEditedInPlace?: boolean;
  /** Whether it was moved to the trash for the run. Otherwise it stayed. */
  readonly isSetAside: boolean;
  /** Whether the user must hear of it if the run removes it or writes over it. */
  readonly isAtRisk: boolean;
  /** Its place in the trash. */
  readonly copy?: string;
}

/**
 * A declared output that a program writes by itself. What it wrote can only be inferred from a listing before and one
 * after, so whatever may be the user's is copied first.
 */
export class DirectOutput {
  readonly #path: string;
  /** The real path. */
  readonly #root: string;
  readonly #scope: RunScope;
  readonly #record: WriteRecord | undefined;
  readonly #old = new Map<string, OldFile>();
  /** What was at the declared path, to tell a link that the run makes from one that the user made. */
  #top: ReturnType<typeof entryAt>;

  constructor(path: string, root: string, scope: RunScope) {
    this.#path = path;
    this.#root = root;
    this.#scope = scope;
    this.#record = scope.ledger.read(scope.node, { root, isShared: false });
  }

  async prepare(): Promise<void> {
    await this.#clear();
    await this.#copyLinkedFiles();
  }

  /** After a run, good or bad. Returns whether the output holds anything that is not the task's alone. */
  async finish(hasSucceeded: boolean): Promise<boolean> {
    const { digests, onWritten } = this.#scope;
    const entries = await hashEntries(listEntries(this.#root), digests);
    const files = new Map<string, Written>();
    const others = new Set<string>();
    for (const entry of entries) {
      const old = this.#old.get(entry.path);
      const stayed = old?.isSetAside ? undefined : old;
      if (stayed && stayed.entry.content === entry.content && isUntouched(stayed.entry)) {
        this.#keepUnwritten(stayed, { files, others }, hasSucceeded);
        continue;
      }
      const preexisting = stayed !== undefined && this.#isUsers(stayed);
      files.set(entry.path, { content: entry.content, isInferred: true, ...(preexisting && { preexisting }) });
      if (!old?.isInput) onWritten?.(entry.path);
    }

    const behindLinks = [...this.#old.keys()].flatMap((path) => (!holds(this.#root, path) && entryAt(path)) || []);
    const now = byPath([...entries, ...(await hashEntries(behindLinks, digests))]);
    for (const [path, old] of this.#old) {
      if (!this.#settle(old, now.get(path), hasSucceeded)) continue;
      const written = hasSucceeded ? undefined : this.#record?.files.get(path);
      if (written) files.set(path, written);
      else others.add(path);
    }
    this.#write(this.#root, { files, others });
    await this.#recordNewLink();
    return others.size > 0 || [...files.values()].some(({ preexisting }) => preexisting);
  }

  /** Removes what the last run wrote, unless the task keeps its outputs. */
  async #clear(): Promise<void> {
    const scope = this.#scope;
    const { keepOutputs } = scope.node.task.definition;
    const gone: string[] = [];
    for (const entry of await hashEntries(listEntries(this.#root), scope.digests)) {
      const provenance = provenanceInOutput(entry, this.#root, this.#record, scope);
      const isInput = scope.inputs.has(entry.path);
      if (
        isInput ||
        provenance === 'foreign' ||
        provenance === 'preexisting' ||
        (keepOutputs && provenance !== 'left over')
      ) {
        this.#letStay(entry, provenance, isInput);
        continue;
      }
      if (provenance === 'proven' || entry.stats.isDirectory()) removeEntry(entry);
      else {
        const copy = scope.trash.move(entry.path, { isSetAside: provenance !== 'left over' });
        this.#old.set(entry.path, { entry, provenance, isInput, isSetAside: true, isAtRisk: true, copy });
      }
      gone.push(entry.path);
      scope.onWritten?.(entry.path);
    }
    removeEmptyParents(gone, this.#root);
    this.#top = entryAt(realEntry(this.#path));
    const othersAtStart = new Set([...this.#old].flatMap(([path, { isSetAside }]) => (isSetAside ? [] : path)));
    this.#write(this.#root, { files: new Map(), ...this.#record, othersAtStart });
  }

  /** A program may also write through a link that the user put in its output. Installed packages are left out. */
  async #copyLinkedFiles(): Promise<void> {
    const { digests, inputs, ledger } = this.#scope;
    const isUsersLink = ({ entry, isSetAside }: OldFile): boolean =>
      !isSetAside && entry.stats.isSymbolicLink() && !entry.path.includes(`${sep}node_modules${sep}`);
    const targets = [...this.#old.values()].filter(isUsersLink).map(({ entry }) => realPath(entry.path));
    const isGuarded = (target: string): boolean =>
      !holds(this.#root, target) && !holds(target, ledger.folders.root) && basename(target) !== 'node_modules';
    for (const entry of await hashEntries(targets.filter(isGuarded).flatMap(listEntries), digests)) {
      if (!this.#old.has(entry.path)) this.#letStay(entry, 'foreign', inputs.has(entry.path));
    }
  }

  #letStay(entry: HashedEntry, provenance: Provenance, isInput: boolean): void {
    const scope = this.#scope;
    const isCopyable = entry.stats.isFile() || entry.stats.isSymbolicLink();
    // An input that the task has edited before is a source all the same.
    const isSource = isInput && provenance === 'preexisting' && !scope.ledger.folders.isInBuild(entry.path);
    const isAtRisk = isCopyable && (isSource || needsCopy(entry, this.#record?.files.get(entry.path), scope));
    const copy = isAtRisk ? scope.trash.copyAsPrecaution(entry) : undefined;
    const isEditedInPlace = isInput && scope.inputs.namesOf(entry.path).some((name) => holds(this.#path, name));
    this.#old.set(entry.path, { entry, provenance, isInput, isEditedInPlace, isSetAside: false, isAtRisk, copy });
  }

  /** Whether a file that stayed for the run remains the user's, even if the run writes to it. */
  #isUsers({ entry, provenance, isInput }: OldFile): boolean {
    if (provenance === 'preexisting' || (isInput && provenance !== 'proven' && provenance !== 'inferred')) return true;
    return provenance === 'foreign' && !entry.stats.isDirectory() && !this.#scope.ledger.folders.isInBuild(entry.path);
  }

  /** Enters a file that the run did not touch in the next record. */
  #keepUnwritten(
    { entry, provenance, isInput }: OldFile,
    next: { readonly files: Map<string, Written>; readonly others: Set<string> },
    hasSucceeded: boolean,
  ): void {
    const scope = this.#scope;
    const written = this.#record?.files.get(entry.path);
    const mayBeInUse = isInput || !hasSucceeded || scope.node.task.definition.keepOutputs;
    if (written && mayBeInUse) next.files.set(entry.path, written);
    if (provenance !== 'proven' && provenance !== 'inferred') next.others.add(entry.path);
    if (provenance === 'foreign') noteForeign(entry, this.#root, this.#record, scope);
    else if (provenance === 'preexisting' && !mayBeInUse) {
      scope.notices.add('preexisting', entry.path);
    }
  }

  /** Keeps, drops or puts back a file's copy, by what is at its path `now`. Returns whether it was put back. */
  #settle(old: OldFile, now: HashedEntry | undefined, hasSucceeded: boolean): boolean {
    const { entry, provenance, isSetAside, copy } = old;
    const { trash, notices, ledger } = this.#scope;
    const { path } = entry;
    if (!old.isAtRisk) return false;
    const isInBuild = ledger.folders.isInBuild(path);
    const mayBeWrittenOver = (hasSucceeded && old.isEditedInPlace) || isInBuild || provenance === 'inferred';
    const shouldGoBack = hasSucceeded ? provenance === 'edited' && !isInBuild : provenance !== 'left over';
    const wasAdopted = provenance === 'inferred' && !isInBuild && this.#record?.files.get(path)?.isAdopted;
    if (now && now.content !== entry.content && wasAdopted) notices.add('written again after a later step', path, copy);
    else if (now && (now.content === entry.content || mayBeWrittenOver)) {
      if (copy) trash.discard(copy);
    } else if (now || !isSetAside) notices.add(now ? 'replaced' : 'removed', path, copy);
    else if (shouldGoBack && copy && trash.putBack(copy, path)) {
      if (hasSucceeded) notices.add('edited', path);
      return true;
    } else notices.add(provenance === 'inferred' ? 'no longer written' : 'left over', path, copy);
    return false;
  }

  /** The output was a link that Trellis followed, and the run has put something of its own in that link's place. */
  async #recordNewLink(): Promise<void> {
    const { ledger, digests } = this.#scope;
    const top = entryAt(realEntry(this.#path));
    if (!top || top.path === this.#root || (this.#top && isUntouched(this.#top))) return;
    const preexisting = !ledger.folders.isInBuild(top.path);
    const made = await hashEntries(listEntries(top.path), digests);
    this.#write(top.path, {
      files: new Map(made.map(({ path, content }) => [path, { content, isInferred: true, preexisting }])),
    });
  }

  #write(root: string, record: WriteRecord): void {
    this.#scope.ledger.write(this.#scope.node, { root, isShared: false }, record);
  }
}
