import fc from 'fast-check';
import { BUILT_IN_KINDS, type Choice, type Kind, OWN_KINDS, SOURCES } from './builds.js';
import { linkTo, OUTSIDE, zipOf } from './tree.js';

const IN_BUILD = ['build/a', 'build/b', 'build/c', 'build/a/sub'];
const ELSEWHERE = ['public', 'docs', 'web', 'web/gen', `${OUTSIDE}/live`, `${OUTSIDE}/staging`];
const THROUGH_LINKS = ['linked', 'linked/sub', 'build/linked', 'build/linked/sub'];
const SLOTS = 5;

/** The links that the user makes. */
export const LINKS = [
  ['linked', linkTo(`${OUTSIDE}/one`)],
  ['build/linked', linkTo('../docs')],
  ['linked', linkTo(`${OUTSIDE}/two`)],
] as const;

/** Folders that must be there even when they are empty. */
export const FIXED_FOLDERS = [...SOURCES, 'repo', 'docs', `${OUTSIDE}/one`, `${OUTSIDE}/two`];

export const FIRST_FILES = [
  ...['src/a.txt', 'src/sub/c.txt', 'web/b.txt', 'web/main.js', 'web/lib.js', 'conf/d.txt', 'docs/a.txt'],
  ...['docs/notes-docs.txt', `${OUTSIDE}/live/b.txt`, `${OUTSIDE}/one/d.txt`],
  ...['vendor.zip', 'repo/a-1.jar', 'repo/a-2.jar', 'repo/b-1.jar'],
];

/** What the user writes as the nth edit. Each is unique, and most have one size, so that only the bytes tell. */
export function contentFor(path: string, nth: number): string {
  const id = `v${String(nth).padStart(3, '0')}`;
  if (path === 'vendor.zip') return zipOf({ [nth % 2 ? 'a.txt' : 'b.txt']: id, [nth % 3 ? 'e.txt' : 'sub/e.txt']: id });
  if (path === 'web/main.js') return `import { lib } from './lib.js'; console.log(lib, '${id}'); // notes`;
  return path === 'web/lib.js' ? `export const lib = '${id}';` : `${id} @v@`;
}

/** A file's name that no task writes in that folder. */
export const notesIn = (folder: string) => `${folder}/notes-${folder.replace(/\W/g, '')}.txt`;

const weighted = <T>(...pairs: [number, fc.Arbitrary<T>][]) =>
  fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const oneIn = (count: number) => fc.nat(count - 1).map((drawn) => drawn === count - 1);
const step = <K extends string, T extends object>(kind: K, fields: { [F in keyof T]: fc.Arbitrary<T[F]> }) =>
  fc.record(fields).map((chosen) => ({ kind, ...(chosen as T) }));

/** A file's place. A number picks one of the folders that the build reads, or writes, so that most edits matter. */
export type Spot = { readonly in: 'input' | 'output'; readonly pick: number; readonly name: string } | string;

const name = weighted(
  [12, fc.constantFrom('a.txt', 'b.txt', 'sub/c.txt', 'd.txt', 'notes')],
  // A file where others have a folder.
  [1, fc.constant('sub')],
);
const spot = weighted<Spot>(
  [6, fc.record({ in: fc.constant('input'), pick: fc.nat(SLOTS), name })],
  [4, fc.record({ in: fc.constant('output'), pick: fc.nat(SLOTS), name })],
  [1, fc.constantFrom(...FIRST_FILES)],
);
const write = step('write', { at: spot });
/** `pick` chooses among the files in the spot's folder. */
const remove = step('remove', { at: spot, pick: fc.nat(5) });
const rename = step('rename', { at: spot, pick: fc.nat(5), to: spot });
const edit = fc.oneof(write, write, remove, rename);

/** Numbers of tasks. None means all. */
const targets = weighted([2, fc.constant<number[]>([])], [1, fc.array(fc.nat(SLOTS - 1), { maxLength: 2 })]);

export function histories(canLink: boolean) {
  const folders = fc.constantFrom(...IN_BUILD, ...IN_BUILD, ...ELSEWHERE, ...(canLink ? THROUGH_LINKS : []));
  const common: Kind[] = ['copy', 'copy', 'copy', 'zip', 'zip', 'generate', 'generate', 'stamp'];
  const kinds = [...common, ...BUILT_IN_KINDS, ...OWN_KINDS].filter((kind) => canLink || kind !== 'link');
  const fields = {
    kind: fc.constantFrom(...kinds),
    from: weighted<string | number>(
      [4, fc.constantFrom(...SOURCES)],
      [3, fc.constant(0)],
      [2, fc.nat(SLOTS)],
      [2, folders],
    ),
    to: folders,
    text: fc.constantFrom('one' as const, 'two' as const),
    variant: fc.boolean(),
    naming: fc.constantFrom('first' as const, 'first' as const, 'second' as const, 'none' as const),
  };
  const choice: fc.Arbitrary<Choice> = fc.record(fields);
  const change = fc.oneof(
    ...Object.entries(fields).map(([key, value]) => fc.record({ [key]: value }) as fc.Arbitrary<Partial<Choice>>),
    fc.record({ to: folders }),
  );
  const slot = fc.nat(SLOTS - 1);
  const cleaned = fc.constantFrom(['build'], ['build', 'public'], ['docs', 'site'], ['linked', `${OUTSIDE}/live`]);

  const steps = [
    [11, step('build', { targets, force: oneIn(12) })],
    [5, write],
    [4, remove],
    [2, rename],
    [3, step('edit result', { pick: fc.nat(12), removesSource: fc.boolean() })],
    [2, step('undo', {})],
    [6, step('change task', { slot, change, mayClash: oneIn(8) })],
    [3, step('change option', { slot })],
    [2, step('add task', { slot, choice, mayClash: oneIn(8) })],
    [1, step('drop task', { slot })],
    [2, step('clean', { targets, alone: fc.boolean() })],
    [3, step('fail', { edit, nth: fc.nat(1), undo: fc.boolean() })],
    [6, step('kill', { edit, counting: fc.constantFrom('project', 'all'), nth: fc.nat(30), undo: fc.boolean() })],
    [
      6,
      step('edit during run', {
        edit,
        pick: slot,
        by: fc.constantFrom('task', 'call'),
        nth: fc.nat(15),
        undo: fc.boolean(),
      }),
    ],
    [1, step('lose records', {})],
    [1, step('remove build', {})],
    [1, step('start afresh', {})],
    [1, step('move project', {})],
    [1, step('copy project', {})],
    [2, step('watch', { pick: fc.nat(SLOTS), name, removes: oneIn(3) })],
    [canLink ? 1 : 0, step('link', { link: fc.constantFrom(...LINKS) })],
  ] as const;
  const anyStep = fc.oneof(...steps.map(([weight, arbitrary]) => ({ weight, arbitrary })));
  return fc.record({
    tasks: fc.array(choice, { minLength: 2, maxLength: SLOTS }),
    cleaned,
    links: fc.constant(canLink ? LINKS.slice(0, 2) : []),
    steps: fc.array(anyStep, { maxLength: 40, size: 'max' }),
  });
}

export type History = ReturnType<typeof histories> extends fc.Arbitrary<infer T> ? T : never;
export type Step = History['steps'][number];
export type Edit = Extract<Step, { kind: 'write' | 'remove' | 'rename' }>;

export function stepKinds(canLink: boolean): string[] {
  const steps = fc.sample(histories(canLink), { seed: 0, numRuns: 100 }).flatMap((history) => history.steps);
  return [...new Set(steps.map(({ kind }) => kind))];
}
