/** What the importer's own code may use, and the module that has it. */
export const IMPORTS: Readonly<Record<string, readonly string[]>> = {
  'node:child_process': ['spawnSync'],
  'node:fs': ['cpSync', 'existsSync', 'mkdirSync', 'readFileSync', 'rmSync', 'statSync', 'writeFileSync'],
  'node:os': ['EOL', 'homedir', 'tmpdir', 'userInfo'],
  'node:path': ['basename', 'delimiter', 'dirname', 'resolve as resolvePath', 'sep'],
  'trellis-build': ['defineBuild', 'type FileSource', 'properties', 'type Task', 'TrellisError', 'task'],
};

/** Definitions that the properties need, and so come before them. */
export const VALUE_HELPERS: Readonly<Record<string, string>> = {
  now: 'const now = new Date();',
  pad: "const pad = (value: number) => String(value).padStart(2, '0');",
  isTrue: 'const isTrue = (value: string) => /^(true|yes|on)$/i.test(value);',
  isSet: 'const isSet = (name: string) => properties().find(name) !== undefined;',
  isOn: 'const isOn = (value: string) => /^(true|yes|on)$/i.test(value) || properties().find(value) !== undefined;',
  jvmProperty: `let jvmSettings: string[] | undefined;
function jvmProperty(name: string) {
  const java = process.env.JAVA_HOME ? resolvePath(process.env.JAVA_HOME, 'bin', 'java') : 'java';
  jvmSettings ??= String(spawnSync(java, ['-XshowSettings:properties', '-version']).stderr).split(/\\s*\\n\\s*/);
  return jvmSettings.find((line) => line.startsWith(\`\${name} = \`))?.slice(name.length + 3);
}`,
  valueOrName: 'const valueOrName = (name: string) => properties().find(name) ?? `\\${${name}}`;',
};

/** Small tasks for what Ant has and Trellis does not. A build file gets those that it uses. */
export const TASK_HELPERS: Readonly<Record<string, string>> = {
  untranslated: `/** Fails until you write the task that belongs here, or decide that none is needed. */
function untranslated(reasons: string | string[], dependsOn?: Task | Task[]) {
  return task({
    kind: 'untranslated',
    dependsOn,
    exclusive: true,
    run() {
      throw new TrellisError([reasons].flat().map((message) => ({ code: 'unsupported', message })));
    },
  });
}`,
  fail: `function fail(message: string, dependsOn?: Task | Task[]) {
  return task({
    kind: 'fail',
    dependsOn,
    exclusive: true,
    run() {
      throw new TrellisError({ code: 'task-failed', message });
    },
  });
}`,
  group: `function group(description: string, dependsOn: Task[]) {
  return task({ kind: 'group', description, dependsOn, inputs: [], run() {} });
}`,
  skip: `/** Stands in for a task whose condition does not hold. */
function skip(...dependsOn: Task[]) {
  return task({ kind: 'skip', dependsOn, inputs: [], run() {} });
}`,
  inTurn: `/** In a list of tasks, lets all before it finish before any after it starts. */
function inTurn() {
  return task({ kind: 'in-turn', exclusive: true, run() {} });
}`,
  say: `function say(lines: string | string[], dependsOn?: Task | Task[]) {
  return task({ kind: 'say', dependsOn, run: (context) => context.log([lines].flat().join('\\n')) });
}`,
  textFile: `function textFile(path: string, text: string, dependsOn?: Task | Task[]) {
  const run = () => writeFileSync(path, text);
  return task({ kind: 'text', dependsOn, inputs: [], options: { text }, outputs: path, run });
}`,
  makeFolders: `function makeFolders(paths: string | string[], dependsOn?: Task | Task[]) {
  return task({
    kind: 'mkdir',
    dependsOn,
    run() {
      for (const path of [paths].flat()) mkdirSync(path, { recursive: true });
    },
  });
}`,
  move: `function move(from: string, to: string, dependsOn?: Task | Task[]) {
  return task({
    kind: 'move',
    dependsOn,
    exclusive: true,
    run() {
      if (resolvePath(from) === resolvePath(to)) return;
      cpSync(from, to, { recursive: true });
      rmSync(from, { recursive: true });
    },
  });
}`,
  moveFiles: `function moveFiles(files: FileSource, folder: string, dependsOn?: Task | Task[]) {
  return task({
    kind: 'move',
    inputs: files,
    dependsOn,
    exclusive: true,
    async run(context) {
      context.expireAt(0);
      for (const { path, name } of await context.files(files)) {
        if (path === resolvePath(folder, name)) continue;
        cpSync(path, resolvePath(folder, name));
        rmSync(path);
      }
    },
  });
}`,
  cleanCache: `/** Runs 'trellis cache clean', with this build's --cache if it has one. */
function cleanCache(dependsOn?: Task | Task[]) {
  const flags = process.argv.filter((word, at, all) => /^--cache(=|$)/.test(word) || all[at - 1] === '--cache');
  return task({
    kind: 'clean-cache',
    dependsOn,
    exclusive: true,
    async run(context) {
      await context.exec(process.execPath, [...process.argv.slice(1, 2), 'cache', 'clean', ...flags]);
    },
  });
}`,
  mergeTestResults: `function mergeTestResults(reports: FileSource, to: string, dependsOn?: Task | Task[]) {
  return task({
    kind: 'test-results',
    dependsOn,
    inputs: reports,
    outputs: to,
    async run(context) {
      const texts = (await context.files(reports)).map(({ path }) => readFileSync(path, 'utf8'));
      const suites = texts.map((xml) => xml.replace(/^<\\?xml.*?>\\s*/, ''));
      writeFileSync(to, \`<testsuites>\\n\${suites.join('')}</testsuites>\\n\`);
    },
  });
}`,
  testPage: `/** A table with a row for each test class. The values come escaped from the XML. */
function testPage(reports: FileSource, to: string, dependsOn?: Task | Task[]) {
  const columns = ['name', 'tests', 'failures', 'errors', 'skipped', 'time'];
  return task({
    kind: 'test-page',
    dependsOn,
    inputs: reports,
    outputs: to,
    async run(context) {
      const rows = (await context.files(reports)).map(({ path }) => {
        const xml = readFileSync(path, 'utf8');
        const cells = columns.map((name) => xml.match(\`<testsuite[^>]* \${name}="([^"<]*)"\`)?.[1] ?? '');
        return \`<tr><td>\${cells.join('<td>')}\\n\`;
      });
      const head = '<!doctype html><meta charset="utf-8"><title>Tests</title><h1>Tests</h1>';
      writeFileSync(to, \`\${head}\\n<table cellpadding="4"><tr><th>\${columns.join('<th>')}\\n\${rows.join('')}</table>\\n\`);
    },
  });
}`,
  removeFiles: `function removeFiles(files: FileSource, dependsOn?: Task | Task[]) {
  return task({
    kind: 'delete',
    dependsOn,
    exclusive: true,
    async run(context) {
      for (const { path } of await context.files(files)) rmSync(path);
    },
  });
}`,
};

/** The helpers whose arguments are one list. */
export const TAKES_LIST: readonly string[] = ['untranslated', 'say', 'makeFolders'];

const KEYWORDS = `arguments await break case catch class const continue debugger default delete do else enum eval export extends
  false finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while with yield`;

export function importedName(specifier: string): string {
  return specifier.split(' ').at(-1) as string;
}

/** The names that no constant may take. */
export const RESERVED: readonly string[] = [
  ...KEYWORDS.split(/\s+/),
  ...Object.values(IMPORTS).flat().map(importedName),
  ...Object.keys({ ...VALUE_HELPERS, ...TASK_HELPERS }),
  'jvmSettings',
  'process',
  'props',
];
