import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import AdmZip from 'adm-zip';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { digest } from '../../../src/support/digest.js';
import { needs } from '../../harness/tools.js';
import { buildWith, eventually, startWatching } from '../../harness/watching.js';
import { type Files, workspace } from '../../harness/workspace.js';

const env = { TRELLIS_OUTPUT_CACHE_SIZE: '0' };

function digestsIn(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, digest(readFileSync(join(folder, name)))]));
}

/** The warnings and errors in a report, without what tells of progress. */
const diagnostics = (report: string) =>
  report.split('\n').filter((line) => /warning|error|\.java:\d|\^|Note:/.test(line));

function jarOf(files: Files) {
  const zip = new AdmZip();
  for (const [name, content] of Object.entries(files)) zip.addFile(name, Buffer.from(content));
  return zip.toBuffer();
}

/** Each edit takes a number, and gives the files to write. `undefined` removes one. */
const EDITS: Record<string, (n: number) => Record<string, string | undefined>> = {
  constant: (n) => ({ 'src/p/Limits.java': `package p; class Limits { static final int MOST = ${n}; }` }),
  signature: (n) => ({
    'src/p/Shop.java': `package p; class Shop { static ${n % 2 ? 'long' : 'int'} count() { return ${n}; } }`,
  }),
  // Before JDK 21, the interface that was named first is the one that Main's array is made of.
  order: (n) => ({
    'src/p/Both.java': `package p; ${n % 2 ? 'interface I {} interface J {}' : 'interface J {} interface I {}'}
      class One implements I, J {} class Two implements I, J {} // ${n}`,
  }),
  extra: (n) => ({
    'src/p/Extra.java': `package p; class Extra { Object[] all = { ${'new Object() {},'.repeat(n % 3)} ${n} }; }`,
  }),
  warning: (n) => ({ 'src/p/Extra.java': `package p; class Extra { java.util.List raw${n}; }` }),
  error: (n) => ({ 'src/p/Broken.java': `package p; class Broken { Missing${n} field; }` }),
  removal: (n) => ({ 'src/p/Extra.java': undefined, 'src/p/Note.java': `package p; // ${n}` }),
  library: (n) => ({ 'library/Library.java': `package l; public class Library { public static final int N = ${n}; }` }),
};

test('after any sequence of edits, the classes and diagnostics are those of a clean build', async (context) => {
  needs(context, 'jdk');
  const project = workspace({
    ...buildWith(`
      const library = t.javac({ sources: 'library', to: 'build/library' });
      const classpath = t.jar({ from: library });
      return { default: t.javac({ sources: 'src', classpath, to: 'build/classes', compilerArgs: ['-Xlint:rawtypes'] }) };`),
    'src/p/Main.java': `package p; class Main {
      Object all = java.util.Arrays.asList(new One(), new Two());
      String text = "é" + Limits.MOST + Shop.count() + l.Library.N;
    }`,
  });
  const apply = (kind: string, n: number) => {
    for (const [name, text] of Object.entries({ 'src/p/Broken.java': undefined, ...EDITS[kind]?.(n) })) {
      if (text !== undefined) project.write({ [name]: text });
      else if (project.exists(name)) project.remove(name);
    }
  };
  for (const kind of ['constant', 'signature', 'order', 'library']) apply(kind, 0);
  const watcher = await startWatching(project, [], { env });

  const kinds = Object.keys(EDITS);
  const [shuffled = []] = fc.sample(fc.shuffledSubarray(kinds, { minLength: kinds.length }), { seed: 6, numRuns: 1 });
  for (const [step, kind] of shuffled.entries()) {
    const before = digestsIn(project.path('build/classes'));
    const report = await watcher.after(() => apply(kind, 2 * step + 1));
    const sources = Object.keys(digestsIn(project.dir)).filter((name) => /^(src|library|build\.config)/.test(name));
    const clean = workspace(Object.fromEntries(sources.map((name) => [name, project.read(name)])));
    const { code, stderr } = await clean.trellis([], { env });
    expect(diagnostics(report), kind).toEqual(diagnostics(stderr));
    expect(diagnostics(report).length > 0 || !['warning', 'error'].includes(kind), kind).toBe(true);
    // A failed compilation leaves the last good classes.
    const expected = code === 0 ? digestsIn(clean.path('build/classes')) : before;
    expect(digestsIn(project.path('build/classes')), kind).toEqual(expected);
  }
}, 300_000);

/** Prints its process's id and how often it has run there, and then does what the class is named for. */
const PROCESSOR = `
import java.util.Set;
import javax.annotation.processing.*;
import javax.lang.model.element.*;
@SupportedAnnotationTypes("*")
public class Spy extends AbstractProcessor {
  static int runs;
  public javax.lang.model.SourceVersion getSupportedSourceVersion() { return javax.lang.model.SourceVersion.latest(); }
  public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
    for (Element root : round.getRootElements()) {
      System.out.print("pid " + ProcessHandle.current().pid() + " run " + ++runs + " " + System.setProperty("spy", "set"));
      if (root.toString().equals("Exit")) System.exit(7);
      if (root.toString().equals("Linger")) { Thread thread = new Thread(Spy::hang); thread.setDaemon(true); thread.start(); }
      if (root.toString().equals("Hang")) { new java.io.File("hanging").mkdir(); hang(); }
    }
    return false;
  }
  static void hang() { while (true) java.util.concurrent.locks.LockSupport.park(); }
}`;

function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    // A container's first process may never reap an orphan.
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('one JVM serves until a processor spoils it, and it dies with a killed watcher', async (context) => {
  needs(context, 'jdk');
  const project = workspace({
    ...buildWith(`return { default: t.javac({ sources: 'src', processors: 'spy.jar' }) };`),
    'spy/Spy.java': PROCESSOR,
    'src/A.java': 'class First {}',
  });
  execFileSync('javac', [project.path('spy/Spy.java')]);
  const spy = {
    'Spy.class': readFileSync(project.path('spy/Spy.class')),
    'META-INF/services/javax.annotation.processing.Processor': 'Spy',
  };
  project.write({ 'spy.jar': jarOf(spy) });
  const watcher = await startWatching(project, [], { env });
  const compile = (name: string) => watcher.after(() => project.write({ 'src/A.java': `class ${name} {}` }));
  const pidIn = (report: string) => Number(/pid (\d+) run 1 null/.exec(report)?.[1] ?? expect.fail(report));

  const first = pidIn(watcher.first);
  expect(pidIn(await compile('Linger'))).toBe(first);
  await eventually(() => expect(isRunning(first)).toBe(false));
  expect(await compile('Exit')).toContain('javac exited with status 7');
  const last = pidIn(await compile('Last'));
  expect(project.exists('build/default/Last.class')).toBe(true);

  project.write({ 'src/A.java': 'class Hang {}' });
  await eventually(() => expect(project.exists('hanging')).toBe(true));
  expect(isRunning(last)).toBe(true);
  process.kill(watcher.pid as number, 'SIGKILL');
  await eventually(() => expect(isRunning(last)).toBe(false));
}, 300_000);
