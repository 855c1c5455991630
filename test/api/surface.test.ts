import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { command as build } from '../../src/cli/build.js';
import { COMMANDS } from '../../src/cli/commands.js';
import { COMMON_FLAGS, type Flags } from '../../src/cli/flags.js';
import { IVY_FLAGS } from '../../src/cli/ivy/arguments.js';
import { CHECKOUT, start } from '../harness/workspace.js';
import { type Declaration, ENTRY_POINTS, readDeclarations } from './declarations.js';

const textsIn = (folder: string, extension: string) =>
  readdirSync(join(CHECKOUT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .map((name) => readFileSync(join(CHECKOUT, folder, name), 'utf8'));

const declarations = readDeclarations();
const declared = new Map(declarations.map((each) => [each.name, each]));

const flagSets: [string, Flags, string][] = [
  ['every command', COMMON_FLAGS, '--'],
  ['trellis TARGET', build.flags, '--'],
];
for (const [name, { load }] of [...COMMANDS].sort()) {
  const { flags } = (await load()).command;
  flagSets.push(name === 'ivy' ? ['trellis ivy', IVY_FLAGS, '-'] : [`trellis ${name}`, flags, '--']);
}

/** These pass between Trellis's own parts, or are examples in messages. */
const PRIVATE = /^TRELLIS_(COMMAND_LINE|CONTEXT_PATH|HELD_LOCKS|IMPORT|PROCESS_TAGS|SOURCE_DIGEST|REPO_CENTRAL_\w+)$/;

/** A file that reads a family of variables has their `PREFIX`, and quotes each ending. */
function variablesIn(source: string) {
  const prefix = /PREFIX = '(TRELLIS_\w+)'/.exec(source)?.[1].replace('REPO_', 'REPO_<NAME>_');
  const family = prefix ? source.match(/(?<='_?)[A-Z]+(?=')/g).map((ending) => prefix + ending) : [];
  return [...(source.match(/\bTRELLIS_[A-Z_]*[A-Z]\b/g) ?? []), ...family].filter((name) => !PRIVATE.test(name));
}
const variables = [...new Set([...textsIn('src', '.ts'), ...textsIn('tasks', '.ts')].flatMap(variablesIn))].sort();

/** The types that users fill in: the build, the tasks' options, and whatever those hold. */
function optionTypes(): Declaration[] {
  const names = new Set([
    'Build',
    'TaskDefinition',
    ...[...declared.keys()].filter((name) => name.endsWith('Options')),
  ]);
  const isHandedToUsers = (name: string) => /^Task(s|Place)?$|Context$|^Publication$|^CentralBundle$/.test(name);
  for (const name of names) for (const next of declared.get(name).mentions) if (!isHandedToUsers(next)) names.add(next);
  return [...names].map((name) => declared.get(name));
}

const section = (title: string, lines: string[]) => `# ${title}\n\n${lines.join('\n')}\n`;

const linesOf = ({ signature, members }: Declaration) => [
  signature,
  ...members.flatMap(({ signatures }) => signatures.map((each) => `  ${each}`)),
];

const flagLines = ([title, flags, dashes]: [string, Flags, string]) => [
  title,
  ...Object.entries(flags)
    .map(([name, { short, value, multiple }]) =>
      [`  ${dashes}${name}`, short && `(-${short})`, value, multiple && '...'].filter(Boolean).join(' '),
    )
    .sort(),
];

// A line that goes or changes breaks users. After adding one, run this file with `--update`.
test('the public API is as listed', async () => {
  const exportsOf = (entry: string) => declarations.filter(({ exportedBy }) => exportedBy.includes(entry));
  const codes = declared.get('ProblemCode').signature.match(/(?<=')[a-z-]+(?=')/g);
  const listing = [
    ...ENTRY_POINTS.map(({ name }) => section(`Exported by ${name}`, exportsOf(name).flatMap(linesOf))),
    section(
      'Part of those types, and not exported by name',
      declarations.filter(({ exportedBy }) => exportedBy.length === 0).flatMap(linesOf),
    ),
    section('Commands and flags', flagSets.flatMap(flagLines)),
    section('Environment variables', variables),
    section('Problem codes', codes.sort()),
  ];
  await expect(listing.join('\n')).toMatchFileSnapshot('surface.txt');
});

test.each(ENTRY_POINTS)('$name exports at run time the values that it declares', async ({ name, code }) => {
  const script = `console.log(JSON.stringify(Object.keys(await import(${JSON.stringify(pathToFileURL(code))}))))`;
  const { stdout } = await start(process.execPath, ['--input-type=module', '-e', script]).done;
  const values = declarations.filter(({ isValue, exportedBy }) => isValue && exportedBy.includes(name));
  expect(new Set(JSON.parse(stdout))).toEqual(new Set(values.map((value) => value.name)));
});

const optionsWhere = (isWrong: (member: Declaration['members'][number]) => boolean, types = optionTypes()) =>
  types.flatMap((type) => type.members.filter(isWrong).map((member) => `${type.name}.${member.name}`));

test('every function, task and option has a doc comment', () => {
  const types = [...optionTypes(), declared.get('Tasks'), declared.get('TaskContext')];
  expect(optionsWhere(({ isDocumented }) => !isDocumented, types)).toEqual([]);
  expect(declarations.filter(({ isValue, isDocumented }) => isValue && !isDocumented)).toEqual([]);
});

/** The words that each page of the manual sets as code. */
const pages = textsIn('docs', '.md').map(
  (page) => new Set(page.match(/(`+).+?\1/gs)?.flatMap((code) => code.match(/-*[\w?][\w-]*/g) ?? [])),
);

test('one page of the docs names all the options of each task and declaration', () => {
  const everyTask = ['description', 'dependsOn'];
  const gaps = [...optionTypes(), declared.get('Tasks'), declared.get('TaskContext')]
    // A build's keys are shared out between pages.
    .flatMap((type) =>
      type.name === 'Build' ? ['ModuleDeclarations', 'BuildSettings'].map((name) => declared.get(name)) : type,
    )
    .flatMap(({ name: type, members }) => {
      const names = members
        .map(({ name }) => name)
        .filter((name) => !name.startsWith('[') && !everyTask.includes(name));
      const missing = pages.map((words) => names.filter((name) => !words.has(name)));
      return missing.sort((a, b) => a.length - b.length)[0].map((name) => `${type}.${name}`);
    });
  expect(gaps).toEqual([]);
});

test('the docs name every function, flag and variable', () => {
  const names = [
    ...declarations.filter(({ isValue }) => isValue).map(({ name }) => name),
    ...flagSets.flatMap(([, flags, dashes]) => Object.keys(flags).map((name) => dashes + name)),
    ...variables.map((name) => name.replace(/.*<NAME>/, '')),
  ];
  const words = pages.flatMap((page) => [...page]);
  const isNamed = (name: string) => words.some((word) => (name.startsWith('_') ? word.endsWith(name) : word === name));
  expect(names.filter((name) => !isNamed(name))).toEqual([]);
});
