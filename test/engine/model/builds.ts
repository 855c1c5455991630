import { posix } from 'node:path';
import { entriesOf, follow, followParent, namesAt, overlap, type Tree, within } from './tree.js';

export const BUILT_IN_KINDS = ['copy', 'zip', 'unzip', 'war', 'retrieve', 'sync', 'bundle'] as const;
/** The user's own tasks, which own-tasks.ts carries out. */
export const OWN_KINDS = ['generate', 'join', 'claim', 'inPlace', 'stamp', 'link'] as const;
export type Kind = (typeof BUILT_IN_KINDS | typeof OWN_KINDS)[number];

export const SOURCES = ['src', 'web', 'conf'];

/** What fast-check chooses for a task. */
export interface Choice {
  readonly kind: Kind;
  /** A folder, or the number of a task. */
  readonly from: string | number;
  readonly to: string;
  /** An option that changes the result. */
  readonly text: 'one' | 'two';
  /** Picks the second form of the kind, such as a copy into a subfolder or a cacheable task. */
  readonly variant: boolean;
  /** `none` puts the task in a list, so that Trellis has to name it. */
  readonly naming: 'first' | 'second' | 'none';
}

export interface Task extends Choice {
  readonly name: string;
  /** The task that it takes as its input. */
  readonly source?: Task;
  /** The files and folders that it names as inputs. */
  readonly reads: readonly string[];
  /** The file or folder that it writes. */
  readonly place: string;
  readonly dependsOn: Task[];
}

export const SHARING_KINDS: readonly Kind[] = ['copy', 'unzip', 'retrieve', 'claim'];
export const sharesFolder = ({ kind }: Task) => SHARING_KINDS.includes(kind);
export const declaresOutput = (task: Task) => !sharesFolder(task) && task.kind !== 'stamp';
/** Trellis learns what such a task wrote only by looking at its output afterwards. */
export const writesDirectly = ({ kind }: Task) => ['generate', 'join', 'link', 'inPlace'].includes(kind);

/** The folder where a path lies if the user's link in build/ is there. */
const behindLink = (path: string) => path.replace(/^build\/linked/, 'docs');
const mayOverlap = (a: string, b: string) => overlap(behindLink(a), behindLink(b));

function toTask(choice: Choice, slot: number, earlier: readonly (Task | undefined)[]): Task {
  const { kind, from, to, naming } = choice;
  const candidates = earlier.filter(
    (task) => task && task.kind !== 'stamp' && (kind !== 'unzip' || task.kind === 'zip'),
  );
  const pick = typeof from === 'number' ? from : kind === 'stamp' ? 0 : undefined;
  const source = pick === undefined ? undefined : candidates[pick % candidates.length];
  const folder = typeof from === 'string' ? from : 'src';
  const name = `${naming === 'second' ? 'u' : 't'}${slot}`;
  const task = { ...choice, name, source, reads: source ? [] : [folder], place: to, dependsOn: [] };
  const reading = (...reads: string[]) => ({ ...task, source: undefined, reads });
  const sourceFolder = SOURCES.includes(folder) ? folder : 'src';
  switch (kind) {
    case 'zip':
      return { ...task, place: `${to}/pack.zip` };
    case 'join':
      return { ...task, place: `${to}/a.txt` };
    case 'unzip':
      return source ? task : reading('vendor.zip');
    case 'retrieve':
    case 'sync':
      return reading('repo');
    case 'bundle':
      return reading('web/main.js', 'web/lib.js');
    case 'inPlace':
      return { ...reading(sourceFolder), place: sourceFolder };
    case 'stamp': {
      const isFolder = source && !['zip', 'join', 'link'].includes(source.kind);
      const place = `${isFolder ? source.place : to}/a.txt`;
      return { ...reading(place), place };
    }
    case 'link':
      return { ...reading('conf', sourceFolder), place: to.startsWith('build') ? 'build/site' : 'site' };
    default:
      return task;
  }
}

/** These tasks and all that they need, each after its needs. Undefined if there is a cycle. */
export function withNeeds(tasks: readonly Task[], ordered: Task[] = [], path: Task[] = []): Task[] | undefined {
  for (const task of tasks) {
    if (ordered.includes(task)) continue;
    const needs = task.source ? [task.source, ...task.dependsOn] : task.dependsOn;
    if (path.includes(task) || !withNeeds(needs, ordered, [...path, task])) return undefined;
    ordered.push(task);
  }
  return ordered;
}

/**
 * Orders each reader after the writers of what it reads, as a careful user would. Gives undefined for a build that has
 * no single right result: one with a cycle, or with a task that feeds on its own files.
 */
export function planBuild(choices: readonly (Choice | undefined)[]): Task[] | undefined {
  const slots: (Task | undefined)[] = [];
  for (const [slot, choice] of choices.entries()) slots.push(choice && toTask(choice, slot, slots));
  const tasks = slots.filter((task) => task !== undefined);
  for (const task of tasks) {
    const { kind, place, source, reads } = task;
    const read = (source ? [source.place] : reads).map(behindLink);
    const holdsInput = read.some((path) => within(path, behindLink(place)));
    const liesInInput = !holdsInput && read.some((path) => mayOverlap(path, place));
    if (holdsInput && ['generate', 'join', 'claim'].includes(kind)) return undefined;
    const copiesIntoInput = kind === 'copy' && holdsInput && !source && (task.variant || read[0]?.endsWith('/sub'));
    if ((liesInInput && sharesFolder(task)) || copiesIntoInput) return undefined;
    if (source?.reads.some((path) => source.kind === 'link' && mayOverlap(path, place))) return undefined;
    const isWriter = (other: Task) =>
      other !== task && (!source || other.kind === 'stamp') && read.some((path) => mayOverlap(path, other.place));
    task.dependsOn.push(...tasks.filter(isWriter));
  }
  return withNeeds(tasks);
}

/** Whether one task writes within another's output, which Trellis should refuse. */
export function hasClash(tasks: readonly Task[]): boolean {
  const writers = tasks.filter(({ kind }) => kind !== 'stamp');
  const intrudes = (a: Task, b: Task) =>
    a !== b && declaresOutput(b) && within(behindLink(a.place), behindLink(b.place));
  return writers.some((a) => writers.some((b) => intrudes(a, b)));
}

const jarsOf = ({ text, variant }: Task) => [text === 'one' ? 'a-1' : 'a-2', ...(variant ? ['b-1'] : [])];

/** The task's code in the build file. */
export function declaration(task: Task): string {
  const { kind, source, reads, place, text, variant } = task;
  const folder = reads[0] ?? '';
  const isCertain = SOURCES.includes(folder) || kind === 'unzip';
  const from = source?.name ?? (isCertain ? `'${folder}'` : `{ from: '${folder}', optional: true }`);
  const order = task.dependsOn.length > 0 ? `, dependsOn: [${task.dependsOn.map((each) => each.name).join(', ')}]` : '';
  const make = (maker: string, options: string) => `t.${maker}({ ${options}${order} })`;
  const own = (options: string, ...args: string[]) =>
    make('task', `${options}run: (context) => own.${kind}(${['context', ...args, `'${text}'`].join(', ')})`);
  // With a version, an edit elsewhere in the build file does not run the task again.
  const keyed = `version: '${kind}', options: { text: '${text}' }, `;
  switch (kind) {
    case 'copy': {
      const files = variant ? `{ from: ${from}, into: 'sub' }` : from;
      return make('copy', `from: ${files}, to: '${place}'${text === 'two' ? ", tokens: { v: 'two' }" : ''}`);
    }
    case 'zip':
      return make('zip', `from: ${from}, to: '${place}'`);
    case 'unzip':
      return make('unzip', `from: ${from}, to: '${place}'${variant ? ", exclude: 'a.txt'" : ''}`);
    case 'war':
      return make('war', `content: ${from}, exploded: true, to: '${place}'`);
    case 'retrieve':
    case 'sync': {
      const dependencies = jarsOf(task).map((jar) => `'g:${jar.replace('-', ':')}'`);
      const pattern = `${place}/[artifact]-[revision].[ext]`;
      return make('retrieve', `dependencies: [${dependencies}], pattern: '${pattern}', sync: ${kind === 'sync'}`);
    }
    case 'bundle':
      return make('bundle', `entry: 'web/main.js', to: '${place}', minify: ${text === 'one'}`);
    case 'generate':
    case 'join':
      return own(`inputs: ${from}, outputs: '${place}', cacheable: ${variant}, ${keyed}`, from);
    case 'claim':
      return own(`inputs: ${from}, ${variant ? `cacheable: { claimsIn: '${place}' }, ` : ''}`, from, `'${place}'`);
    case 'inPlace':
      return own(`inputs: ${from}, outputs: '${place}', ${variant ? keyed : ''}`, from);
    case 'stamp':
      return own('', `'${place}'`);
    case 'link':
      return own(`inputs: 'conf', outputs: '${place}', `, `'${variant ? `${place}/sub` : place}'`, `'${reads[1]}'`);
  }
}

export function buildFile(tasks: readonly Task[], cleaned: readonly string[]): string {
  const targets = tasks.map(({ name, naming }) => (naming === 'none' ? `${name}: [${name}]` : name)).sort();
  return `import { defineBuild, ivy } from 'trellis-build';
const own = globalThis.ownTasks;
export default defineBuild({
  module: 'g:app:1',
  repositories: [ivy('repo', { artifactPattern: '[artifact]-[revision].[ext]', descriptorPattern: [] })],
  targets: (t) => {
${tasks.map((task) => `    const ${task.name} = ${declaration(task)};\n`).join('')}\
    return { ${[...targets, `clean: t.clean({ paths: ['${cleaned.join("', '")}'] })`].join(', ')} };
  },
});
`;
}

/** The real path of a task's file or folder. */
export function realPlace(task: Task, tree: Tree): string {
  return task.kind === 'link' ? task.place : follow(tree, task.place);
}

/** The names that a task writes in its folder, given the inputs that now lie on disk. */
function writtenNames(task: Task, tree: Tree): string[] {
  const { kind, source, reads, variant } = task;
  const place = realPlace(task, tree);
  const inputs = () => {
    if (source?.kind === 'claim') return writtenNames(source, tree).map((name) => posix.basename(name));
    if (source) return sharesFolder(source) ? writtenNames(source, tree) : namesAt(tree, source.place, place);
    return namesAt(tree, reads[0] ?? '', within(follow(tree, reads[0] ?? ''), place) ? undefined : place);
  };
  switch (kind) {
    case 'copy':
      return inputs().map((name) => (variant ? `sub/${name}` : name));
    case 'unzip': {
      const names = entriesOf(tree.get(follow(tree, source?.place ?? 'vendor.zip')))?.map(([name]) => name) ?? [];
      return names.filter((name) => !name.endsWith('/') && !(variant && name === 'a.txt'));
    }
    case 'war':
      return [...inputs(), 'META-INF/MANIFEST.MF'];
    case 'generate':
    case 'claim':
      return inputs();
    case 'retrieve':
    case 'sync':
      return jarsOf(task).map((jar) => `${jar}.jar`);
    case 'bundle':
      return ['main.js'];
    case 'link':
      return [variant ? 'sub' : '.'];
    case 'zip':
    case 'join':
      return ['.'];
    case 'inPlace':
    case 'stamp':
      return [];
  }
}

/** The real paths that a task writes. Their contents are not modelled: a clean build gives those. */
export function writtenPaths(task: Task, tree: Tree): string[] {
  return writtenNames(task, tree).map((name) => followParent(tree, posix.join(task.place, name)));
}
