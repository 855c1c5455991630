import { expect, test, vi } from 'vitest';
import { puppetProject } from '../harness/puppets.js';
import { needs } from '../harness/tools.js';
import { CLI, start } from '../harness/workspace.js';

const DOWNLOADING = `return { fetch: puppet({ async run(c) {
  c.progress({ label: 'lib.jar', bytes: 1500, totalBytes: 3000000 });
  await until('go');
} }) };`;

// biome-ignore lint/suspicious/noControlCharactersInRegex: the escape is what is looked for
const COLOUR = /\x1b\[\d+m/;

/** Runs a build on a pseudo-terminal, and lets it end once its progress has shown. */
async function onTerminal(env: Record<string, string | undefined>) {
  const project = puppetProject(DOWNLOADING);
  const run = start('script', ['-qec', '"$NODE" "$CLI" fetch', '/dev/null'], {
    cwd: project.dir,
    env: { NODE: process.execPath, CLI, TERM: 'xterm', SHELL: '/bin/sh', FORCE_COLOR: undefined, ...env },
  });
  await vi.waitUntil(() => run.output.stdout.includes('lib.jar  2 kB of 3.0 MB'), 60_000);
  project.write({ go: '' });
  return (await run.done).stdout;
}

test('a terminal shows live progress in colour, and erases it before the summary', async (context) => {
  needs(context, 'pseudoTerminal');
  const screen = await onTerminal({ NO_COLOR: undefined });
  expect(screen).toMatch(COLOUR);
  expect(screen.split('\r\x1b[2A\x1b[0J').at(-1)).toMatch(/^fetch: .*done.*\r\n.*done.*: 1 ran\r\n$/);
});

test('NO_COLOR keeps the progress and drops the colour', async (context) => {
  needs(context, 'pseudoTerminal');
  expect(await onTerminal({ NO_COLOR: '1' })).not.toMatch(COLOUR);
});

test("in a pipe, a task's own lines keep their place among the command's, however slow the reader", async () => {
  const project = puppetProject(`return { talk: puppet({ run(c) {
    c.log('before');
    console.error('x'.repeat(1e6));
    c.log('after');
  } }) };`);
  const { child, done } = project.launch(['talk']);
  child.stderr.pause();
  setTimeout(() => child.stderr.resume(), 500);
  const { code, stderr } = await done;
  expect(code).toBe(0);
  expect(stderr.replace(/x{1000000}/, 'own')).toMatch(
    /^talk: started\n.*before\nown\n.*after\ntalk: done.*\ndone.*\n$/,
  );
});

test.each([[['talk']], [['tasks', '--json']]])('a reader that has left is no failure of %j', async (args) => {
  const { child, done } = puppetProject(`return { talk: puppet({ run: (c) => c.log('hello') }) };`).launch(args);
  child.stdout.destroy();
  child.stderr.destroy();
  expect((await done).code).toBe(0);
});
