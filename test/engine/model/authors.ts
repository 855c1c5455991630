import {
  declaration,
  declaresOutput,
  type Kind,
  realPlace,
  SHARING_KINDS,
  sharesFolder,
  type Task,
  writesDirectly,
  writtenPaths,
} from './builds.js';
import { follow, followParent, inBuild, isLink, OUTSIDE, overlap, type Tree, within } from './tree.js';

/** The owner of a file at an output's old path, of a task that is gone, or that Trellis cannot prove to be its own. */
const NOBODY = 'nobody';

interface File {
  readonly content: string;
  readonly byUser: boolean;
  /** The tasks that may have written it. */
  readonly owners: readonly string[];
  /** Why a file that a task wrote may not be removed. */
  readonly keep?: 'was there before the task' | 'has no record';
  /** The user wrote it in a task's output while that ran, so Trellis takes it for the task's. */
  readonly isMistakable?: boolean;
  /** The user wrote it in the place of a task's file. */
  readonly isEditedResult?: boolean;
  /** A task claimed it with `addOutput`. */
  readonly isClaimed?: boolean;
}

export interface Build {
  /** All tasks in the build file, and those that the targets need. */
  readonly declared: readonly Task[];
  readonly tasks: readonly Task[];
  readonly cleaned: readonly string[];
  readonly end: 'succeeded' | 'failed' | 'killed';
  readonly editedMeanwhile: boolean;
  readonly messages: readonly string[];
}

/** A build, seen from the files before and after it. */
function survey(build: Build, before: Tree, after: Tree) {
  const { declared, tasks, end, messages } = build;
  const placesOf = (task: Task) => [realPlace(task, before), realPlace(task, after), followParent(before, task.place)];
  // An unnamed task has nothing but its declaration to be known by.
  const idOf = (task: Task) =>
    [task.kind, task.name, task.place, realPlace(task, after)]
      .concat(task.naming === 'none' ? [task, task.source ?? []].flat().map(declaration) : [])
      .join(' ');
  const written = new Map(tasks.map((task) => [task, writtenPaths(task, after)]));
  const warnings = messages.filter((text) => /^warning:|\.trellis\/trash/.test(text)).join('\n');
  const links = [...before.keys(), ...after.keys()].filter((path) => isLink(before.get(path) ?? after.get(path)));
  const spellings = (path: string) => [
    path,
    ...links.flatMap((link) => {
      const target = follow(before.has(link) ? before : after, link);
      return within(path, target) ? link + path.slice(target.length) : [];
    }),
  ];
  return {
    idOf,
    ids: tasks.map(idOf),
    declaredIds: declared.map(idOf),
    isComplete: end === 'succeeded' && !build.editedMeanwhile,
    around: (path: string) =>
      tasks.filter((task) => task.kind !== 'stamp' && placesOf(task).some((place) => within(path, place))),
    writersOf: (path: string) => tasks.filter((task) => written.get(task)?.includes(path)),
    isInTheWay: (path: string) =>
      tasks.some((task) => task.kind !== 'stamp' && within(realPlace(task, after), path)) ||
      [...written.values()].flat().some((file) => overlap(file, path)),
    isCleaned: (path: string) => build.cleaned.some((folder) => within(path, folder)),
    isNamed: (path: string) =>
      /\d+ more/.test(warnings) || spellings(path).some((text) => warnings.includes(text.replace('../', ''))),
  };
}
type Survey = ReturnType<typeof survey>;

/** Remembers who wrote each file, and so judges what a build removed, replaced and left. See "What a task owns". */
export class Authors {
  #files = new Map<string, File>();
  /** What killed builds took away, which the next may put back. */
  readonly #setAside = new Map<string, File>();
  /** Every content that a task has written at a path. */
  readonly #results = new Map<string, Set<string>>();
  /** Where a task may leave its file behind, for want of proof. */
  readonly #unprovable = new Set<string>();
  readonly #editedByTasks = new Set<string>();
  readonly #named = new Set<string>();
  /** The tasks of which Trellis must have a record. */
  #recorded: string[] = [];
  /** The outputs that no build has completed since one was killed. */
  readonly #killedIn = new Set<string>();

  get tree(): Tree {
    return new Map([...this.#files].map(([path, { content }]) => [path, content]));
  }

  isUsers(path: string): boolean {
    const file = this.#files.get(path);
    return file?.byUser === true && !file.isMistakable;
  }

  userWrote(path: string, content: string, running: readonly Task[] = []) {
    const isMistakable = running.some((task) => writesDirectly(task) && within(path, realPlace(task, this.tree)));
    // These bytes at this path are all the proof that Trellis needs.
    const byUser = !this.#results.get(path)?.has(content);
    const isEditedResult = this.#results.has(path);
    if (isMistakable) this.#remember(path, content);
    this.#files.set(path, { content, byUser, owners: [NOBODY], isMistakable, isEditedResult });
    if (!inBuild(path)) this.#unprovable.add(path);
    if (isMistakable) this.#named.add(path);
  }

  userRemoved(folder: string) {
    for (const [path, file] of this.#setAside)
      if (overlap(path, folder)) this.#setAside.set(path, { ...file, isEditedResult: false });
    for (const path of this.#files.keys()) if (within(path, folder)) this.#files.delete(path);
  }

  taskEdited(path: string, before: string, after: string) {
    const file = this.#files.get(path);
    if (file?.content === before) this.#files.set(path, { ...file, content: after });
    if (file?.content !== before) this.#remember(path, before);
    this.#editedByTasks.add(path);
  }

  recordsLost(where: 'all' | 'outside') {
    if (where === 'all') {
      this.#recorded = [];
      this.#setAside.clear();
    }
    for (const files of [this.#files, this.#setAside]) {
      for (const [path, file] of files) {
        if (file.byUser || (where === 'outside' && !within(path, OUTSIDE))) continue;
        this.#loseProof(path, file, [...SHARING_KINDS, 'generate']);
        if (!inBuild(path)) files.set(path, { ...file, keep: file.keep ?? 'has no record' });
      }
    }
  }

  /**
   * Takes in the files after a build. Gives the rules that it broke, and the files that are none of its results: the
   * user's, those of other tasks, and the leftovers that the rules allow.
   */
  afterBuild(build: Build, after: Tree, readTrash: () => Tree): { faults: string[]; given: Tree } {
    for (const [path, file] of this.#setAside) {
      // The user's own file is due back, unless this build gives a reason why not.
      const isDue = file.byUser && file.isEditedResult && !inBuild(path) && build.end !== 'killed' && !after.has(path);
      if (!this.#files.has(path) && (isDue || after.get(path) === file.content)) this.#files.set(path, file);
    }
    if (build.end !== 'killed') this.#setAside.clear();
    else {
      const isSetAside = (path: string) => !after.has(path) && !build.cleaned.some((folder) => within(path, folder));
      for (const [path, file] of this.#files) if (isSetAside(path)) this.#setAside.set(path, file);
    }
    const seen = survey(build, this.tree, after);
    const faults: string[] = [];
    for (const [path, file] of this.#files) {
      const fault = after.get(path) !== file.content && this.#judgeLoss(path, file, after, build, seen, readTrash);
      if (fault) faults.push(`${fault}: ${path}`);
    }

    const before = this.#files;
    this.#files = new Map();
    const given = new Map<string, string>();
    for (const [path, content] of after) {
      const file = this.#attribute(path, content, before.get(path), build, seen);
      this.#files.set(path, file);
      const isResult = seen.writersOf(path).length > 0;
      if (isResult && seen.isComplete) this.#named.delete(path);
      // A killed build may have noted a file as met, and died before it said so.
      else if (seen.isNamed(path) || (build.end === 'killed' && before.has(path))) this.#named.add(path);
      if (!seen.isComplete || isResult || file.owners.length === 0 || seen.isCleaned(path)) continue;
      given.set(path, content);
      const isPassedOn = (task: Task) =>
        ['generate', 'war', 'bundle'].includes(task.kind) &&
        within(path, realPlace(task, after)) &&
        !isOwnInput(task, path, after);
      if (build.tasks.some(isPassedOn) && !this.#named.has(path)) {
        faults.push(
          `no warning named ${file.byUser ? "the user's file" : 'a leftover'} that an output passes on: ${path}`,
        );
      }
    }

    for (const path of this.#unprovable) {
      const isForgotten = seen.isComplete && !after.has(path) && seen.around(path).length > 0;
      if (isForgotten && !before.get(path)?.owners.some((id) => !seen.ids.includes(id))) this.#unprovable.delete(path);
    }
    this.#editedByTasks.clear();
    for (const task of build.tasks) {
      if (build.end === 'killed') this.#killedIn.add(realPlace(task, after));
      else if (seen.isComplete && declaresOutput(task)) this.#killedIn.delete(realPlace(task, after));
    }
    const stillRecorded = build.cleaned.length > 0 ? [] : this.#recorded.filter((id) => seen.declaredIds.includes(id));
    this.#recorded = seen.isComplete ? [...stillRecorded, ...seen.ids] : [];
    return { faults, given };
  }

  #judgeLoss(path: string, file: File, after: Tree, build: Build, seen: Survey, readTrash: () => Tree) {
    const around = seen.around(path);
    const isOrdered =
      seen.isCleaned(path) ||
      seen.isInTheWay(path) ||
      around.some(({ kind }) => kind === 'sync') ||
      (build.editedMeanwhile && around.length > 0 && after.has(path));
    const isUnrecorded = (task: Task) =>
      writesDirectly(task)
        ? this.#killedIn.has(realPlace(task, after))
        : declaresOutput(task) && !this.#recorded.includes(seen.idOf(task));
    const hasNoRecord = inBuild(path) && around.some(isUnrecorded);

    if (!file.byUser) {
      if (isOrdered || hasNoRecord || this.#editedByTasks.has(path)) return undefined;
      if (file.keep) return `a file that ${file.keep} was removed`;
      // Claims have no declared folder, so a task that claims elsewhere has merely stopped writing the old files.
      if (file.isClaimed && file.owners.some((id) => !seen.declaredIds.includes(id))) return undefined;
      // The only files that no task wrote are the temporary ones of a killed build.
      if (around.length === 0) return this.#results.has(path) && 'a file outside the outputs of this build was lost';
      const isAnothers = file.owners.length > 0 && file.owners.every((id) => id !== NOBODY && !seen.ids.includes(id));
      return (
        isAnothers && file.owners.every((id) => seen.declaredIds.includes(id)) && "another task's file was removed"
      );
    }

    if (!seen.isCleaned(path) && around.length === 1 && around.some((task) => isOwnInput(task, path, after))) {
      return 'a task overwrote or removed its own input';
    }
    // Within build/, an edited file that its task no longer writes goes to the trash.
    const isLeftOver = inBuild(path) && file.isEditedResult;
    const isSetAside = build.end === 'killed' && file.isEditedResult && around.some(writesDirectly);
    if (!isOrdered && !hasNoRecord && !file.isMistakable && !isLeftOver && !isSetAside) {
      return `${file.isEditedResult ? 'a result that the user edited' : "the user's file"} was lost, with no order`;
    }
    if (inBuild(path) && (isOrdered || file.isMistakable || isLink(file.content))) return undefined;
    if (![...readTrash().values()].includes(file.content)) return "the user's file was lost, with no copy in the trash";
    return !inBuild(path) && build.end !== 'killed' && !seen.isNamed(path) && 'no warning named a file in the trash';
  }

  #attribute(path: string, content: string, old: File | undefined, build: Build, seen: Survey): File {
    const writers = seen.writersOf(path);
    const isWritten = old?.content !== content || (seen.isComplete && writers.length > 0);
    if (old?.byUser && !isWritten) return old;

    const earlier = (old?.owners ?? []).map((id) => (seen.declaredIds.includes(id) ? id : NOBODY));
    const wasForeign = earlier.some((id) => !seen.ids.includes(id));
    const possible = writers.length > 0 || seen.isComplete || !isWritten ? writers : seen.around(path);
    const owners = [
      ...earlier.filter((id) => !(seen.isComplete && seen.ids.includes(id)) && !(isWritten && id === NOBODY)),
      ...possible.map(seen.idOf),
    ];

    let keep = old?.keep;
    if (isWritten) {
      const wasThere = old?.byUser && !inBuild(path) && !this.#results.has(path);
      const neverRemoves = writers.length > 0 && writers.every((task) => sharesFolder(task) || writesDirectly(task));
      keep =
        neverRemoves && (wasThere || keep === 'was there before the task') ? 'was there before the task' : undefined;
      if (inBuild(path) && seen.isComplete) this.#unprovable.delete(path);
      if (!inBuild(path) && wasForeign) this.#unprovable.add(path);
      if (owners.length > 0) this.#remember(path, content);
    }
    // A build that was cut short may have written the same bytes again, and so made them provable.
    if (seen.isCleaned(path) || (keep === 'has no record' && writers.length > 0)) keep = undefined;

    const isClaimed = old?.isClaimed || possible.some(({ kind }) => kind === 'claim');
    const file = { content, byUser: false, owners, keep, isClaimed };
    if (this.#editedByTasks.has(path)) this.#unprovable.add(path);
    if (build.end === 'killed' && seen.around(path).length > 0) this.#loseProof(path, file, SHARING_KINDS);
    const mayStay = this.#unprovable.has(path) || (build.end === 'killed' && seen.around(path).length === 0);
    return { ...file, owners: owners.length === 0 && mayStay ? [NOBODY] : [...new Set(owners)] };
  }

  /** Within build/, only the files of these kinds of task may be left behind. */
  #loseProof(path: string, { owners }: File, kinds: readonly Kind[]) {
    if (!inBuild(path) || owners.some((id) => kinds.some((kind) => id.startsWith(kind)))) this.#unprovable.add(path);
  }

  #remember(path: string, content: string) {
    this.#results.set(path, (this.#results.get(path) ?? new Set<string>()).add(content));
  }
}

/** A task's output is not among its inputs, unless the input was named within the output. */
function isOwnInput(task: Task, path: string, tree: Tree): boolean {
  const inputs = task.reads.map((input) => follow(tree, input));
  return inputs.some((input) => within(path, input) && within(input, realPlace(task, tree)));
}
