import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import AdmZip from 'adm-zip';
import { expect, test } from 'vitest';
import { DEBIAN_REPOSITORY, needs } from '../../harness/tools.js';
import { buildWith, started, startWatching } from '../../harness/watching.js';
import { type Files, type RunOptions, type Workspace, workspace } from '../../harness/workspace.js';
import { published } from '../javascript/packages.js';

const projectWith = (task: string, files: Files, keys = '') =>
  workspace({ ...buildWith(`return { default: ${task} };`, '', keys), ...files });

/** Builds, and tells whether the target ran. */
async function ran(project: Workspace, env?: RunOptions['env']) {
  const { code, stderr } = await project.trellis([], { env });
  expect(code, stderr).toBe(0);
  return started(stderr).includes('default');
}

function jarOf(classPath: string, files: Record<string, Buffer> = {}) {
  const zip = new AdmZip();
  // As in old jars, a line is continued and another is not UTF-8.
  const text = `Manifest-Version: 1.0\r\nBuilt-By: René\r\nClass-Path: ${classPath[0]}\r\n ${classPath.slice(1)}\r\n`;
  zip.addFile('META-INF/MANIFEST.MF', Buffer.from(text, 'latin1'));
  for (const [name, bytes] of Object.entries(files)) zip.addFile(name, bytes);
  return zip.toBuffer();
}

function constantClass(value: string) {
  const { dir, path } = workspace({ 'K.java': `public class K { public static final String V = "${value}"; }` });
  execFileSync('javac', ['K.java'], { cwd: dir });
  return readFileSync(path('K.class'));
}

const USER = { 'src/A.java': 'class A { String v = K.V; void f(int n) {} }' };
const classA = (project: Workspace) => project.read('build/default/A.class');

test('javac counts its variables, and the argument files that they and its options name', async (context) => {
  needs(context, 'jdk');
  const project = projectWith(`t.javac({ sources: 'src', compilerArgs: ['@own.args'] })`, {
    ...USER,
    'own.args': '--module-path absent # a comment\n',
    'more args': '-parameters',
    'src/K.java': 'class K { static String V; }',
  });
  const env = { JDK_JAVAC_OPTIONS: '"@more args"' };
  await ran(project, env);
  expect(classA(project)).toContain('MethodParameters');
  expect(await ran(project, env)).toBe(false);
  project.write({ 'more args': '-nowarn' });
  await ran(project, env);
  expect(classA(project)).not.toContain('MethodParameters');
  expect(await ran(project)).toBe(true);
  project.write({ 'absent/notes.txt': '' });
  expect(await ran(project)).toBe(true);
  expect(await ran(project, { JAVA_TOOL_OPTIONS: '-Da=b' })).toBe(true);
});

test('Class-Path is followed through jars, to absent entries and folders, also by a partial compilation', async (context) => {
  needs(context, 'jdk');
  const fillers = Array.from({ length: 100 }, (_, n) => [`src/F${n}.java`, `class F${n} { void f() {} }`]);
  const project = projectWith(`t.javac({ sources: 'src', classpath: 'lib/api.jar' })`, {
    ...USER,
    ...Object.fromEntries(fillers),
    'lib/api.jar': jarOf('deep/middle.jar'),
    'lib/deep/middle.jar': jarOf('../api.jar first%20one.jar classes/'),
    'lib/deep/classes/K.class': constantClass('earlier'),
  });
  await ran(project);
  expect(await ran(project)).toBe(false);
  project.write({
    'lib/deep/classes/K.class': constantClass('later'),
    'src/F0.java': 'class F0 { void f() { f(); } }',
  });
  await ran(project);
  expect(classA(project)).toContain('later');
  project.write({ 'lib/deep/first one.jar': jarOf('api.jar', { 'K.class': constantClass('nearer') }) });
  await ran(project);
  expect(classA(project)).toContain('nearer');
}, 180_000);

test("the project's own folder in a Class-Path leaves the task up to date", async (context) => {
  needs(context, 'jdk');
  const files = { ...USER, 'api.jar': jarOf('.'), 'K.class': constantClass('one') };
  const project = projectWith(`t.javac({ sources: 'src', classpath: 'api.jar' })`, files);
  await ran(project);
  project.write({ 'build/other.txt': '' });
  expect(await ran(project)).toBe(false);
  project.write({ 'K.class': constantClass('two') });
  expect(await ran(project)).toBe(true);
});

test('a checkout at another depth restores what was compiled against a Class-Path', async (context) => {
  needs(context, 'jdk');
  const project = projectWith(
    `t.javac({ sources: 'src', classpath: ['lib/api.jar', t.cachepath('compile')] })`,
    {
      ...USER,
      ...published('remote', 'jar', jarOf('absent.jar')),
      'lib/api.jar': jarOf('impl.jar'),
      'lib/impl.jar': jarOf('absent.jar', { 'K.class': constantClass('one') }),
    },
    `dependencies: { compile: ['org:remote:1'] },`,
  );
  const other = workspace();
  cpSync(project.dir, other.path('a/b'), { recursive: true });
  await ran(project);
  const { stderr } = await other.trellis([], { cwd: 'a/b', env: { TRELLIS_CACHE: project.cache } });
  expect(stderr).toMatch(/default: restored/);
});

test('lombok.config counts when it appears and through its imports, while watching too', async (context) => {
  needs(context, 'jdk', 'lombok');
  const project = projectWith(`t.javac({ sources: 'src', classpath: '/usr/share/java/lombok.jar' })`, {
    'src/A.java': '@lombok.Getter class A { int size; }',
    'settings/shared.config': 'lombok.accessors.fluent = true',
  });
  const watcher = await startWatching(project);
  expect(classA(project)).toContain('getSize');
  await watcher.after(() =>
    project.write({ 'lombok.config': 'import settings/shared.config\nconfig.stopBubbling = true' }),
  );
  expect(classA(project)).not.toContain('getSize');
  await watcher.after(() => project.write({ 'settings/shared.config': '' }));
  expect(classA(project)).toContain('getSize');
  await watcher.stop();
  project.write({ '../lombok.config': 'lombok.accessors.fluent = true' });
  expect(await ran(project)).toBe(false);
});

test("javac takes 'inputs', and sees a path move to another option", async (context) => {
  needs(context, 'jdk');
  const files = { 'src/A.java': 'class A {}', 'data/a.txt': '1', 'lombok.config': '' };
  const project = projectWith(`t.javac({ sources: 'src', inputs: 'data' })`, files);
  await ran(project);
  project.write({ 'lombok.config': '# without Lombok, nothing reads this' });
  expect(await ran(project)).toBe(false);
  project.write({ 'data/a.txt': '2' });
  expect(await ran(project)).toBe(true);
  project.write(buildWith(`return { default: t.javac({ sources: 'src', resources: 'data' }) };`));
  await ran(project);
  expect(project.read('build/default/a.txt')).toBe('2');
});

test('javadoc counts the files of its arguments, and what lies beside the sources that a pattern picks', async (context) => {
  needs(context, 'jdk');
  const project = projectWith(`t.javadoc({ sources: 'src/**/*.java', javadocArgs: ['-overview', 'about.html'] })`, {
    'src/a/A.java': 'package a; public class A {}',
    'about.html': '<body>First.</body>',
  });
  await ran(project);
  expect(await ran(project)).toBe(false);
  project.write({ 'about.html': '<body>Second.</body>' });
  await ran(project);
  expect(project.read('build/default/index.html')).toContain('Second.');
  project.write({ 'src/a/doc-files/note.txt': 'note' });
  await ran(project);
  expect(project.read('build/default/a/doc-files/note.txt')).toBe('note');
});

test.skipIf(process.platform === 'win32')(
  'java counts all that its class loader and launcher read',
  async (context) => {
    needs(context, 'jdk');
    const project = projectWith(
      `t.java({ classpath: [t.javac({ sources: 'src' }), 'data', 'link.jar'], mainClass: 'A', cwd: 'run',
      jvmArgs: ['@jvm.args'], inputs: [], outputs: 'out.txt' })`,
      {
        'src/A.java': `import java.nio.file.*; public class A { public static void main(String[] args) throws Exception {
        String seen = System.getProperty("a") + System.getProperty("b");
        for (String name : new String[] {"/.gitignore", "/beside.txt"}) seen += " " + (A.class.getResource(name) != null);
        Files.write(Paths.get("../out.txt"), seen.getBytes()); } }`,
        'run/jvm.args': '-Da=1',
        'lib/real.jar': jarOf('conf/'),
      },
    );
    mkdirSync(project.path('data'));
    symlinkSync('lib/real.jar', project.path('link.jar'));
    const after = async (files: Files, env = {}) => {
      project.write(files);
      await ran(project, env);
      return project.read('out.txt');
    };
    expect(await after({})).toBe('1null false false');
    expect(await ran(project)).toBe(false);
    expect(await after({ 'run/jvm.args': '-Da=2' })).toBe('2null false false');
    expect(await after({ 'data/.gitignore': '' })).toBe('2null true false');
    expect(await after({ 'lib/conf/beside.txt': '' })).toBe('2null true true');
    expect(await after({}, { JDK_JAVA_OPTIONS: '-Db=3' })).toBe('23 true true');
    await ran(project, { LC_ALL: 'C' });
    expect(await ran(project, { LC_ALL: 'C.UTF-8' })).toBe(false);
    expect(await ran(project, { LC_ALL: 'tr_TR.UTF-8' })).toBe(true);
  },
);

test("junit restores its 'outputs', and runs again when its JVM would get other arguments", async (context) => {
  needs(context, 'jdk', 'junit4');
  const classpath = `[${JSON.stringify(`${DEBIAN_REPOSITORY}/junit/junit/4.13.2/junit-4.13.2.jar`)}]`;
  const test = `import java.nio.file.*; public class ATest { @org.junit.Test public void writes() throws Exception {
    Files.write(Paths.get("build/seen/a.txt"), System.getProperty("a", "none").getBytes()); } }`;
  for (const tests of [`sources: 'test'`, `classes: t.javac({ sources: 'test', classpath: ${classpath} })`]) {
    const task = `t.junit({ ${tests}, classpath: ${classpath}, outputs: 'build/seen/' })`;
    const project = projectWith(task, { 'test/ATest.java': test });
    await ran(project, { JDK_JAVA_OPTIONS: '-Da=given' });
    expect(project.read('build/seen/a.txt')).toBe('given');
    await ran(project);
    project.remove('build');
    expect(await ran(project)).toBe(false);
    expect(project.read('build/seen/a.txt')).toBe('none');
  }
}, 180_000);
