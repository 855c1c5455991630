import { dirname, resolve, sep } from 'node:path';
import { getOrCreate, toList } from '../../support/collections.js';
import { commonPath, holds, pathAndParents } from '../../support/paths.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { isFolderClaim } from './claims.js';
import { byPath, type Entry, entryAt, type HashedEntry, hashEntries, isUntouched } from './entries.js';
import { removeEmptyParents } from './file-operations.js';
import { CLAIMS, FOLDER, type Written } from './ledger.js';
import { hasProof, recordedEntries, removeUnlessTakenOver, withDate } from './old-files.js';
import type { RunScope } from './run-scope.js';

interface Claim {
  /** As the task named it. */
  readonly path: string;
  /** What was there when it was claimed, if that was not known to be the task's. */
  readonly found?: Entry;
  /** The place of that in the trash. */
  readonly copy?: string;
}

/** The files that one run claims with `addOutput`, and then writes by itself. */
export class ClaimedFiles {
  readonly #scope: RunScope;
  readonly #startedAt = Date.now();
  readonly #recorded: ReadonlyMap<string, Written>;
  /** What earlier runs claimed, as it is now. These maps are by real path. */
  readonly #earlier: Map<string, HashedEntry>;
  readonly #aboveEarlier: ReadonlySet<string>;
  readonly #claims = new Map<string, Claim>();
  readonly #named = new Set<string>();
  #hasRecord = false;

  static async prepare(scope: RunScope): Promise<ClaimedFiles> {
    const recorded = scope.ledger.read(scope.node, CLAIMS)?.files ?? new Map<string, Written>();
    return new ClaimedFiles(recorded, await hashEntries(recordedEntries(recorded.keys()), scope.digests), scope);
  }

  private constructor(recorded: ReadonlyMap<string, Written>, earlier: readonly HashedEntry[], scope: RunScope) {
    this.#scope = scope;
    this.#recorded = recorded;
    this.#earlier = byPath(earlier);
    this.#aboveEarlier = new Set(earlier.flatMap(({ path }) => pathAndParents(dirname(path))));
  }

  get paths(): readonly string[] {
    return [...this.#named];
  }

  claim(path: string): void {
    const { node, claims, ledger, trash } = this.#scope;
    claims.claim(path, node);
    if (this.#named.has(path)) return;
    this.#named.add(path);
    const real = realEntry(resolve(path));
    this.#makeWayFor(real, isFolderClaim(path));
    getOrCreate(this.#claims, real, () => {
      const earlier = this.#earlier.get(real);
      const isOwn = earlier && hasProof(earlier, this.#recorded.get(real), this.#scope) && isUntouched(earlier);
      const found = isOwn ? undefined : entryAt(real);
      const isAtRisk = found && !found.stats.isDirectory() && !ledger.folders.isInBuild(real);
      const copy = isAtRisk ? trash.copy(real) : undefined;
      if (!found && !this.#recorded.has(real)) this.#noteClaim(real);
      return { path: resolve(path), found, copy };
    });
  }

  /** After a run. If it succeeded, the files that it no longer claims are removed. */
  async finish(hasSucceeded: boolean, isDeclaredAsBefore: boolean): Promise<void> {
    if (this.#claims.size + this.#recorded.size === 0) return;
    const { node, ledger, digests } = this.#scope;
    const files = new Map(hasSucceeded ? [] : this.#recorded);
    const entries = [...this.#claims.keys()].flatMap((path) => entryAt(path) ?? []);
    const now = byPath(await hashEntries(entries, digests));
    for (const [real, claim] of this.#claims) {
      const written = await this.#settle(real, claim, now.get(real));
      if (written) files.set(real, written);
      this.#scope.onWritten?.(real);
    }
    if (hasSucceeded) {
      const unclaimed = [...this.#earlier.values()].filter(
        (entry) => !this.#claims.has(entry.path) && !this.#isOutputNow(entry),
      );
      const hasMoved = !isDeclaredAsBefore && this.#hasMoved();
      const isLeft = ({ path }: Entry): boolean => hasMoved && !ledger.folders.isInBuild(path);
      for (const { path, stats } of unclaimed.filter(isLeft))
        if (!stats.isDirectory()) this.#scope.notices.add('moved', path);
      this.#remove(
        unclaimed.filter((entry) => !isLeft(entry)),
        realPath(node.projectDir),
      );
    }
    ledger.write(node, CLAIMS, { files });
  }

  /** Keeps the copy of what the run replaced, and returns the file's new entry. */
  async #settle(
    real: string,
    { path, found, copy }: Claim,
    now: HashedEntry | undefined,
  ): Promise<Written | undefined> {
    const { ledger, trash, notices, digests } = this.#scope;
    const recorded = this.#recorded.get(real);
    let preexisting = recorded?.preexisting === true && this.#earlier.has(real);
    const [before] = await hashEntries(copy === undefined ? [] : [entryAt(copy) as Entry], digests);
    if (found && before) {
      const proof = ledger.proofOf(real, before.content);
      if (proof || before.content === now?.content) trash.discard(before.path);
      else notices.add(now ? 'replaced' : 'removed', real, before.path);
      // Some tasks claim a file only after writing it.
      const isFromThisRun = found.stats.ctimeMs >= this.#startedAt - 1 && isUntouched(found);
      preexisting ||= !recorded && !isFromThisRun && (proof?.preexisting ?? !proof);
    }
    return (
      now &&
      withDate(
        { content: now.content, ...(preexisting && { preexisting }), ...(path !== real && { alias: path }) },
        now,
      )
    );
  }

  /** Whether a file that was claimed before is now written as part of an output, with no claim. */
  #isOutputNow(entry: Entry): boolean {
    const { outputs, sharedFolder, task } = this.#scope.node;
    const isInOutput = [...outputs, ...toList(sharedFolder)].some((output) => holds(realPath(output), entry.path));
    return isInOutput && (task.definition.staged === true || !isUntouched(entry));
  }

  /** A task that now writes in a folder apart from its old one, as to ../staging after ../live, leaves the old alone. */
  #hasMoved(): boolean {
    const folderOf = (path: string, isFolder: boolean): string => (isFolder ? path : dirname(path));
    const before = Array.from(this.#recorded, ([path, { content }]) => folderOf(path, content === FOLDER));
    const now = this.paths.map((path) => folderOf(realEntry(resolve(path)), isFolderClaim(path)));
    if (before.length === 0 || now.length === 0) return false;
    const [old, current] = [commonPath(before), commonPath(now)];
    return !holds(old, current) && !holds(current, old);
  }

  /** A file may take the name of a folder that an earlier run filled, or a folder that of a file. */
  #makeWayFor(real: string, isFolder: boolean): void {
    const isBelow = ({ path }: Entry): boolean => path.startsWith(real + sep);
    const below = !isFolder && this.#aboveEarlier.has(real) ? [...this.#earlier.values()].filter(isBelow) : [];
    const above = pathAndParents(isFolder ? real : dirname(real))
      .flatMap((path) => this.#earlier.get(path) ?? [])
      .filter(({ stats }) => stats.isFile());
    this.#remove(
      [...below, ...above].filter(({ path }) => !this.#claims.has(path)),
      dirname(real),
    );
  }

  #remove(entries: readonly HashedEntry[], limit: string): void {
    const gone = entries.filter((entry) => {
      const written = this.#recorded.get(entry.path);
      this.#earlier.delete(entry.path);
      return entryAt(entry.path) && removeUnlessTakenOver(entry, written, this.#scope);
    });
    removeEmptyParents(
      gone.map(({ path }) => path),
      limit,
      (folder) => this.#claims.has(folder) || this.#scope.claims.isNeeded(folder),
    );
  }

  #noteClaim(real: string): void {
    const { node, ledger } = this.#scope;
    if (!this.#hasRecord) ledger.write(node, CLAIMS, { files: this.#recorded });
    this.#hasRecord = true;
    ledger.appendClaim(node, real);
  }
}
