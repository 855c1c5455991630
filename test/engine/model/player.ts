import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Build } from './authors.js';
import { declaresOutput, realPlace, type Task, withNeeds, writesDirectly, writtenPaths } from './builds.js';
import { differencesFromClean } from './clean-build.js';
import { type RunOptions, trellis } from './command.js';
import { unheard } from './file-calls.js';
import { type History, notesIn, type Step } from './histories.js';
import { follow, inBuild, overlap, readTree, type Tree, within } from './tree.js';
import { User } from './user.js';

type StepOf<K> = Extract<Step, { kind: K }>;
/** Counts something that happened. */
export type Count = (what: string) => void;

/** How long a watcher may take to notice an edit and build, before that counts as never. */
const PATIENCE_MS = 15_000;

/** Plays a history in a new folder. If a rule is broken, gives the whole story. */
export async function play(history: History, scratch: string, count: Count = () => {}): Promise<string | undefined> {
  const root = mkdtempSync(join(scratch, 'history-'));
  const user = new User(root, history);
  const player = new Player(user, root, count);
  const [first, last]: Step[] = [{ kind: 'build', targets: [], force: false }, { kind: 'start afresh' }];
  try {
    for (const step of [first, ...history.steps, last] as Step[]) {
      if (!(await player.take(step))) continue;
      count('steps');
      count(`step: ${step.kind}`);
    }
    return undefined;
  } catch (error) {
    const fault = error instanceof BrokenRule ? error.message : (error as Error).stack;
    return `${fault}\n\n${user.transcript.join('\n')}`;
  } finally {
    rmSync(root, { recursive: true });
  }
}

class BrokenRule extends Error {}

function check(faults: readonly string[]) {
  if (faults.length > 0) throw new BrokenRule(faults.join('\n'));
}

class Player {
  readonly #user: User;
  readonly #root: string;
  readonly #count: Count;
  /** The messages since the last check. */
  #messages: string[] = [];

  constructor(user: User, root: string, count: Count) {
    this.#user = user;
    this.#root = root;
    this.#count = count;
  }

  /** Gives false if the step could not be taken, or never came to its point. */
  async take(step: Step): Promise<boolean> {
    const user = this.#user;
    switch (step.kind) {
      case 'write':
      case 'remove':
      case 'rename':
        return user.apply(user.plan(step));
      case 'edit result':
        return user.editResult(step.pick, step.removesSource);
      case 'undo':
        return user.undo();
      case 'change task':
        return user.change(step.slot, () => step.change, step.mayClash);
      case 'change option':
        return user.change(step.slot, ({ text }) => ({ text: text === 'one' ? 'two' : 'one' }), false);
      case 'add task':
        return user.declare(step.slot, step.choice, step.mayClash);
      case 'drop task':
        return user.declare(step.slot, undefined, false);
      case 'fail':
        return this.#fail(step);
      case 'kill':
        return this.#kill(step);
      case 'edit during run':
        return this.#editDuringRun(step);
      case 'watch':
        return this.#watch(step);
      case 'build':
        await this.#build(this.#choose(step.targets), step.force ? ['--force'] : []);
        break;
      case 'clean':
        await this.#build(step.alone ? [] : this.#choose(step.targets), ['clean']);
        break;
      case 'link':
        if (!user.authors.tree.has(step.link[0]) && readTree(user.dir, [step.link[0]]).size > 0) return false;
        user.remove(step.link[0]);
        user.write(step.link[0], step.link[1]);
        break;
      case 'lose records':
        user.loseRecords();
        break;
      case 'remove build':
        user.remove('build');
        break;
      case 'start afresh':
        // Only the output cache is left to carry a wrong result.
        user.remove('build');
        user.loseRecords();
        await this.#build(user.tasks);
        break;
      case 'move project':
      case 'copy project':
        user.relocate(step.kind === 'move project' ? 'move' : 'copy');
        break;
    }
    return true;
  }

  #choose(picks: readonly number[]): readonly Task[] {
    const { tasks } = this.#user;
    return picks.length > 0 ? [...new Set(picks.map((pick) => tasks[pick % tasks.length] as Task))] : tasks;
  }

  async #build(targets: readonly Task[], words: readonly string[] = []) {
    const succeeded = await this.#run(targets, words);
    const cleaned = words.includes('clean') ? this.#user.cleaned : [];
    await this.#check(targets, { end: succeeded ? 'succeeded' : 'failed', cleaned });
  }

  async #fail({ edit, nth, undo }: StepOf<'fail'>) {
    const user = this.#user;
    user.apply(user.plan(edit));
    let calls = 0;
    const during = () => {
      if (calls++ === nth) throw new Error('the task fails, this once');
    };
    await this.#check(user.tasks, { end: (await this.#run(user.tasks, [], { during })) ? 'succeeded' : 'failed' });
    if (undo) user.undo();
    return calls > nth;
  }

  async #kill({ edit, counting, nth, undo }: StepOf<'kill'>) {
    const user = this.#user;
    user.apply(user.plan(edit));
    const death = new AbortController();
    let left = counting === 'all' ? nth : nth % 4;
    const onCall = (path: string) => {
      // The claim on a lock is named after its process, and counts for nothing once that is dead.
      if (path.includes(`.${process.pid}.`) && path.includes('@')) return;
      const counts = counting === 'all' || !/^$|\.trellis|[/\\]cache[/\\]/.test(path);
      if (counts && left-- === 0) {
        user.transcript.push(`  killed before a change to ${relative(user.dir, path) || 'an open file'}`);
        queueMicrotask(() => death.abort());
      }
      if (left < 0) throw new Error('killed');
    };
    const onMessage = (text: string) => left >= 0 && this.#hear(text);
    const succeeded = await this.#run(user.tasks, [], { onCall, onMessage, signal: death.signal });
    await this.#check(user.tasks, { end: left < 0 ? 'killed' : succeeded ? 'succeeded' : 'failed' });
    if (undo) user.undo();
    return left < 0;
  }

  async #editDuringRun({ edit, pick, by, nth, undo }: StepOf<'edit during run'>) {
    const user = this.#user;
    const { tasks } = user;
    // A first edit makes a task run, and the second is aimed at the same task.
    const hooked = tasks.filter(({ kind }) => ['generate', 'join', 'claim'].includes(kind));
    const candidates = by === 'task' && hooked.length > 0 ? hooked : tasks;
    const aim = [candidates[pick % candidates.length] as Task];
    user.apply([[user.locate({ in: 'input', pick: 0, name: 'a.txt' }, aim)]]);
    const changes = this.#withoutRaces(user.plan(edit, aim), by);
    let left = by === 'task' ? nth % 2 : nth;
    let editedMeanwhile = false;
    const meddle = () => {
      if (left-- !== 0) return;
      user.transcript.push('  meanwhile:');
      const hasEnded = ({ name }: Task) => this.#messages.some((text) => text.startsWith(`${name}: done`));
      editedMeanwhile = unheard(() =>
        user.apply(
          changes,
          tasks.filter((task) => !hasEnded(task)),
        ),
      );
    };
    const succeeded = await this.#run(tasks, [], by === 'task' ? { during: meddle } : { onCall: meddle });
    await this.#check(tasks, { end: succeeded ? 'succeeded' : 'failed', editedMeanwhile });
    if (editedMeanwhile && undo && user.undo()) await this.#build(tasks);
    return editedMeanwhile;
  }

  /**
   * No engine can tell the user's edit from a running task's, or guard a file between its last look and its next call.
   * So within an output, the user writes only a file that no task writes, and none where it would be cached as a result.
   */
  #withoutRaces(changes: ReturnType<User['plan']>, by: 'task' | 'call'): ReturnType<User['plan']> {
    const { tasks, authors } = this.#user;
    const { tree } = authors;
    const around = (path: string) => tasks.filter((task) => overlap(path, realPlace(task, tree)));
    const contested = changes.find(([path]) => around(path).length > 0)?.[0];
    if (contested === undefined) return changes;
    const notes = notesIn(contested.replace(/\/[^/]+$/, ''));
    const isUnfair = (task: Task) =>
      task.kind === 'inPlace' ||
      (writesDirectly(task) && task.variant) ||
      (by === 'call' && declaresOutput(task) && inBuild(notes));
    return around(notes).some(isUnfair) ? [] : [[notes]];
  }

  async #watch({ pick, name, removes }: StepOf<'watch'>) {
    const user = this.#user;
    const { tasks, authors } = user;
    const stop = new AbortController();
    let onIdle = () => {};
    const onMessage = (text: string) => {
      this.#hear(text);
      if (text.startsWith('watching for changes')) onIdle();
    };
    const summary = () => this.#messages.findLast((text) => /^(done|failed) in |^error:/.test(text));
    const end = () => (this.#messages.some((text) => text.startsWith('error:')) ? 'failed' : 'succeeded');
    const built = () =>
      new Promise<void>((resolve, reject) => {
        const timer = setTimeout(() => reject(new BrokenRule('the watcher did not build')), PATIENCE_MS);
        onIdle = () => {
          if (!summary()) return;
          clearTimeout(timer);
          resolve();
        };
      });

    const first = built();
    const watching = this.#run(tasks, ['--watch'], { onMessage, signal: stop.signal });
    let isEdited = false;
    try {
      await first;
      const path = user.locate({ in: 'input', pick, name });
      if (this.#judge(tasks, { end: end() })) {
        const { tree } = authors;
        // To name a path within a task's output is to read that task, and not the folder.
        const isOutput = (input: string) =>
          tasks.some((task) => task.kind !== 'inPlace' && declaresOutput(task) && within(input, realPlace(task, tree)));
        const isRead = (task: Task) =>
          !['stamp', 'link', 'retrieve', 'sync'].includes(task.kind) &&
          task.reads.map((input) => follow(tree, input)).some((input) => within(path, input) && !isOutput(input)) &&
          (task.kind === 'inPlace' || !within(path, realPlace(task, tree)));
        // A change to a task's result starts no build.
        const isResult = tasks.some((task) => writtenPaths(task, tree).includes(path));
        const isWatched = tasks.some(isRead) && !isResult && (authors.isUsers(path) || !tree.has(path));
        isEdited =
          isWatched && user.apply([removes && tree.has(path) && path.endsWith('.txt') ? [path, null] : [path]]);
      }
      if (isEdited) await built();
    } finally {
      stop.abort();
      await watching;
    }
    if (isEdited) await this.#check(tasks, { end: end() });
    return isEdited;
  }

  #run(targets: readonly Task[], words: readonly string[], options: Partial<RunOptions> = {}): Promise<boolean> {
    const { dir, authors, transcript } = this.#user;
    const args = [...words, ...targets.map(({ name }) => name)];
    transcript.push(`$ trellis ${args.join(' ')}`);
    this.#messages = [];
    return trellis(dir, args, {
      onMessage: (text) => this.#hear(text),
      edited: (file, before, after) =>
        authors.taskEdited(relative(dir, realpathSync(file)).replaceAll('\\', '/'), before, after),
      ...options,
    });
  }

  #hear(text: string) {
    this.#messages.push(text);
    if (!text.endsWith(': started')) this.#user.transcript.push(text.trim().replace(/^/gm, '  | '));
  }

  /** The first oracle: nothing of the user's is lost. If the results can be compared, gives the files to do it with. */
  #judge(
    targets: readonly Task[],
    facts: Pick<Build, 'end'> & Partial<Build>,
  ): { given: Tree; after: Tree } | undefined {
    const user = this.#user;
    const [messages, tasks] = [this.#messages, withNeeds(targets) as Task[]];
    this.#messages = [];
    const build = { declared: user.tasks, tasks, cleaned: [], editedMeanwhile: false, messages, ...facts };
    const after = readTree(user.dir);
    const { faults, given } = user.authors.afterBuild(build, after, () => readTree(user.dir, ['.trellis/trash']));
    for (const [dir, files] of user.originals) {
      if (!isDeepStrictEqual(readTree(dir, ['.']), files)) faults.push('a copy of the project changed the original');
    }
    if (messages.some((text) => text.includes('a fault of its own'))) faults.push('Trellis met a fault of its own');
    check(faults);
    user.mendFolders();

    this.#count('builds');
    if (messages.some((text) => text.includes('restored from'))) this.#count('builds with a restore');
    return build.end === 'succeeded' && !build.editedMeanwhile && tasks.length > 0 ? { given, after } : undefined;
  }

  /** Both oracles. The second: a successful build equals a clean one. */
  async #check(targets: readonly Task[], facts: Pick<Build, 'end'> & Partial<Build>) {
    const files = this.#judge(targets, facts);
    if (!files) return;
    const tasks = withNeeds(targets) as Task[];
    const names = targets.map(({ name }) => name);
    check(await differencesFromClean(this.#root, tasks, names, files.given, files.after));
    this.#count('compared builds');
    for (const { kind } of tasks) this.#count(`compared: ${kind}`);
  }
}
