import { cpSync, existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { Authors } from './authors.js';
import { buildFile, type Choice, hasClash, planBuild, realPlace, SOURCES, type Task } from './builds.js';
import { contentFor, type Edit, FIRST_FILES, FIXED_FOLDERS, type History, notesIn, type Spot } from './histories.js';
import { describe, follow, isLink, overlap, put, readTree, type Tree, within } from './tree.js';

/** A project on disk, and all that its user does to it other than run Trellis. */
export class User {
  readonly authors = new Authors();
  /** What has happened so far, for a person to read. */
  readonly transcript: string[] = [];
  /** The projects that were copied, and their files at the time. */
  readonly originals = new Map<string, Tree>();
  readonly cleaned: readonly string[];
  dir: string;
  tasks: readonly Task[] = [];
  #choices: readonly (Choice | undefined)[] = [];
  #writes = 0;
  /** What the last edit replaced. */
  #replaced = new Map<string, string | undefined>();

  constructor(root: string, { tasks, cleaned, links }: History) {
    this.dir = join(root, 'project');
    this.cleaned = cleaned;
    this.mendFolders();
    for (const path of FIRST_FILES) this.write(path);
    for (const [path, content] of links) this.write(path, content);
    this.#saveBuildFile();
    for (const [slot, choice] of tasks.entries()) this.declare(slot, choice, false);
    this.transcript.splice(
      0,
      Infinity,
      'start with FIRST_FILES, the first two LINKS, and these tasks:',
      this.#showTasks(),
    );
  }

  mendFolders() {
    for (const folder of FIXED_FOLDERS) mkdirSync(join(this.dir, folder), { recursive: true });
  }

  /** Changes one of the tasks that are there. */
  change(pick: number, change: (choice: Choice) => Partial<Choice>, mayClash: boolean): boolean {
    const taken = [...this.#choices.entries()].filter(([, choice]) => choice !== undefined);
    const [slot, choice] = taken[pick % taken.length] ?? [0];
    return choice !== undefined && this.declare(slot, { ...choice, ...change(choice) }, mayClash);
  }

  /** Puts a task in the build file, or takes one out. Gives whether that made a build worth trying. */
  declare(slot: number, choice: Choice | undefined, mayClash: boolean): boolean {
    const choices = Object.assign([...this.#choices], { [slot]: choice });
    const tasks = planBuild(choices);
    if (!tasks?.length || (hasClash(tasks) && !mayClash)) return false;
    if (buildFile(tasks, this.cleaned) === buildFile(this.tasks, this.cleaned)) return false;
    [this.#choices, this.tasks] = [choices, tasks];
    this.#saveBuildFile();
    this.transcript.push('change the tasks to:', this.#showTasks());
    return true;
  }

  /** The real path of a spot, among the folders of these tasks. */
  locate(spot: Spot, tasks = this.tasks): string {
    if (typeof spot === 'string') return spot;
    const { tree } = this.authors;
    const paths = tasks.flatMap((task) => {
      if (task.kind === 'link') return [];
      return spot.in === 'input' ? task.reads.map((path) => follow(tree, path)) : realPlace(task, tree);
    });
    const path = paths[spot.pick % paths.length] ?? (SOURCES[0] as string);
    if (path === 'repo') return 'repo/a-1.jar';
    if (/\.\w+$/.test(path)) return path;
    return spot.name === 'notes' ? notesIn(path) : `${path}/${spot.name}`;
  }

  /** The files that an edit would write, or remove (null). Undefined content is a new text. */
  plan(edit: Edit, tasks = this.tasks): [path: string, content?: string | null][] {
    const at = this.locate(edit.at, tasks);
    if (edit.kind === 'write') return [[at]];
    const { tree } = this.authors;
    // Without these, every later build would fail.
    const isEssential = (path: string) => !/^(?!repo\/).*\/.*(\.txt|\.jar|\.zip|sub)$/.test(path);
    const files = [...tree].filter(
      ([path, content]) => within(path, posix.dirname(at)) && !isEssential(path) && !isLink(content),
    );
    const [path, content] = files.sort()[edit.pick % files.length] ?? [];
    if (path === undefined) return [];
    if (edit.kind === 'remove') return [[path, null]];
    const to = this.locate(edit.to, tasks);
    const isPlain = !isEssential(to) && !content?.startsWith('PK');
    return isPlain && to !== path && this.#hasRoomFor(to)
      ? [
          [path, null],
          [to, content],
        ]
      : [];
  }

  /** Gives whether anything changed. */
  apply(changes: ReturnType<User['plan']>, running: readonly Task[] = []): boolean {
    const { tree } = this.authors;
    const possible = changes.filter(([path]) => this.#hasRoomFor(path));
    if (possible.length === 0) return false;
    this.#replaced = new Map(possible.map(([path]) => [path, tree.get(path)]));
    const [first, second] = possible;
    // A real rename keeps the file's date and inode.
    if (first?.[1] === null && second?.[1]) this.#rename(first[0], second[0], second[1]);
    else {
      for (const [path, content] of possible) {
        if (content === null) this.remove(path);
        else this.write(path, content, running);
      }
    }
    return true;
  }

  /** Writes over a file that a task wrote, and perhaps removes the sources of that name. */
  editResult(pick: number, removesSource: boolean): boolean {
    const texts = [...this.authors.tree.keys()].filter((path) => path.endsWith('.txt')).sort();
    const results = texts.filter((path) => !this.authors.isUsers(path));
    const result = results[pick % results.length];
    if (result === undefined) return false;
    const isSource = (path: string) =>
      path !== result && posix.basename(path) === posix.basename(result) && SOURCES.some((dir) => within(path, dir));
    const removals = texts.filter((path) => removesSource && isSource(path));
    return this.apply([[result], ...removals.map((path): [string, null] => [path, null])]);
  }

  undo(): boolean {
    const changes = [...this.#replaced].map(([path, content]): [string, string | null] => [path, content ?? null]);
    // Removals come last, so that this is not taken for a rename.
    return this.apply(changes.sort(([, a], [, b]) => Number(a === null) - Number(b === null)));
  }

  write(path: string, content = contentFor(path, this.#writes++), running: readonly Task[] = []) {
    put(this.dir, path, content);
    this.authors.userWrote(path, content, running);
    this.transcript.push(`write ${path}: ${describe(content)}`);
  }

  remove(path: string) {
    rmSync(join(this.dir, path), { recursive: true, force: true });
    this.authors.userRemoved(path);
    this.transcript.push(`remove ${path}`);
  }

  loseRecords() {
    this.remove('.trellis');
    this.authors.recordsLost('all');
  }

  relocate(how: 'move' | 'copy') {
    const from = this.dir;
    this.dir = `${from}+`;
    if (how === 'move') renameSync(from, this.dir);
    else {
      cpSync(from, this.dir, { recursive: true, verbatimSymlinks: true });
      this.originals.set(from, readTree(from, ['.']));
    }
    this.authors.recordsLost('outside');
    this.transcript.push(`${how} the project, and go on in the new folder`);
  }

  #rename(from: string, to: string, content: string) {
    mkdirSync(join(this.dir, to, '..'), { recursive: true });
    renameSync(join(this.dir, from), join(this.dir, to));
    this.authors.userRemoved(from);
    this.authors.userWrote(to, content);
    this.transcript.push(`rename ${from} to ${to}`);
  }

  /** Whether a file can lie at this real path. During a build, only the disk knows. */
  #hasRoomFor(path: string): boolean {
    const file = join(this.dir, path);
    if ([...this.authors.tree.keys()].some((other) => other !== path && overlap(other, path))) return false;
    let existing = file;
    while (!existsSync(existing)) existing = join(existing, '..');
    return statSync(existing).isDirectory() !== (existing === file);
  }

  #saveBuildFile() {
    const text = buildFile(this.tasks, this.cleaned);
    put(this.dir, 'build.config.ts', text);
    this.authors.userWrote('build.config.ts', text);
  }

  #showTasks(): string {
    return (
      buildFile(this.tasks, this.cleaned)
        .match(/^ {4}.*/gm)
        ?.join('\n') ?? ''
    );
  }
}
