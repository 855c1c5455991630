import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { CHECKOUT } from './harness/workspace.js';

/** Top to bottom. A part imports only from rows below its own. */
const LAYERS = [
  ['cli', 'plugins'],
  ['report', 'project'],
  ['tasks'],
  ['dependencies'],
  ['engine', 'repository', 'archive', 'resolve'],
  ['formats'],
  ['model'],
  ['support'],
];

const partOf = (file: string) => file.replace(/^src\//, '').split('/')[0];
const rowOf = (part: string) => LAYERS.findIndex((row) => row.includes(part));

const sources = ['src', 'tasks']
  .flatMap((folder) =>
    readdirSync(join(CHECKOUT, folder), { recursive: true, encoding: 'utf8' }).map(
      (name) => `${folder}/${name.replaceAll('\\', '/')}`,
    ),
  )
  .filter((file) => file.endsWith('.ts') && !/^src\/[^/]+$/.test(file))
  .map((file) => {
    const text = readFileSync(join(CHECKOUT, file), 'utf8');
    const specifiers = [...text.matchAll(/(?:from |import\(|^import )'([^']+)'/gm)].map(([, specifier]) => specifier);
    const imports = specifiers.map((name) => (name.startsWith('.') ? posix.join(posix.dirname(file), name) : name));
    return { file, part: partOf(file), text, imports };
  });

const importsWhere = (isWrong: (part: string, imported: string) => boolean) =>
  sources.flatMap(({ file, part, imports }) =>
    imports.filter((name) => isWrong(part, name)).map((name) => `${file} -> ${name}`),
  );

test('every folder has a place among the layers', () => {
  expect(new Set(sources.map(({ part }) => part))).toEqual(new Set(LAYERS.flat()));
});

test('imports run one way', () => {
  const isUpward = (part: string, imported: string) =>
    /^(src\/.*|tasks)\//.test(imported) && partOf(imported) !== part && rowOf(partOf(imported)) <= rowOf(part);
  expect(importsWhere(isUpward)).toEqual([]);
});

test('the engine knows nothing of Ivy or Java', () => {
  expect(importsWhere((part, name) => part === 'engine' && /^src\/(model|formats)\/|jdk/.test(name))).toEqual([]);
});

test('the model, the formats and the walks do no I/O', () => {
  const doesIo = /^node:(fs|net|http|child_process)|^undici|support\/(atomic-file|digest|jdk|process-lock)/;
  expect(importsWhere((part, name) => ['model', 'formats', 'resolve'].includes(part) && doesIo.test(name))).toEqual([]);
});

test('built-in tasks reach the engine through the public task API alone', () => {
  const isPrivate = (name: string) => name.startsWith('src/engine/') && name !== 'src/engine/task.js';
  expect(importsWhere((part, name) => part === 'tasks' && isPrivate(name))).toEqual([]);
});

test('only report/ prints', () => {
  const printing = sources.filter(
    ({ part, text }) => part !== 'report' && /process\.std(out|err)|console\.\w+\(/.test(text),
  );
  expect(printing.map(({ file }) => file)).toEqual([]);
});

/** The files that remove or replace only what is Trellis's own: its records, its caches and temporary folders. */
const OWN_STATE = [
  'src/engine/state-file.ts',
  'src/engine/task-context.ts',
  'src/engine/output-cache/local-store.ts',
  'tasks/java/class-data.ts',
  'tasks/java/jar-summaries.ts',
  'tasks/java/kept-classes.ts',
  'tasks/java/resident-compiler.ts',
  'tasks/javascript/package-store.ts',
  'tasks/junit/runner.ts',
];

test("one module of the engine removes and replaces a project's files, and no task does", () => {
  const changesFiles =
    /^import [^;]*\b(?:(?:rm|rmdir|unlink|rename|cp|replaceFile)(?:Sync)?|writeFileAtomically)\b|promises\.(?:rm|unlink|rename|cp)/m;
  const changing = sources.filter(({ part, text }) => ['engine', 'tasks'].includes(part) && changesFiles.test(text));
  expect(changing.map(({ file }) => file).sort()).toEqual(
    [...OWN_STATE, 'src/engine/outputs/file-operations.ts'].sort(),
  );
});

test('a built-in task with outputs stages them, unless a program writes them', () => {
  const direct = sources.filter(
    ({ part, text }) =>
      part === 'tasks' && /builtInTask\b.*\n {4,6}outputs[:,]/s.test(text) && !/staged: true/.test(text),
  );
  const programs = ['exec', 'java', 'junit', 'npm-install', 'npm-run', 'vitest'];
  expect(direct.map(({ file }) => file).sort()).toEqual(programs.map((name) => `tasks/${name}.ts`));
});
