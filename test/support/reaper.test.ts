import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isRunning, killAfterTest, untilEnded } from '../harness/processes.js';
import { puppetProject } from '../harness/puppets.js';
import { needs } from '../harness/tools.js';
import { startWatching } from '../harness/watching.js';
import { CLI } from '../harness/workspace.js';

/** Leaves a child without its environment, an orphan in a session of its own, and itself. */
const FAMILY = `trap '' TERM
env -i sleep 600 & echo $! >> pids
(setsid sleep 600 & echo $! >> pids)
echo $$ >> pids
echo ready >> ../log
wait`;
const DAEMON = "c.exec('sh', ['-c', 'sleep 600 > /dev/null 2>&1 & echo $! >> pids'])";

async function launchUntilReady(targets: string, args: string[]) {
  const project = puppetProject(`return { ${targets} };`, { 'family.sh': FAMILY });
  const env = { ...process.env, TRELLIS_CACHE: project.cache };
  const pid = spawn(process.execPath, [CLI, ...args], { cwd: project.dir, env, detached: true, stdio: 'ignore' })
    .pid as number;
  killAfterTest(pid);
  await project.waitFor('ready');
  const pids = project.read('pids').trim().split('\n').map(Number);
  killAfterTest(...pids);
  expect(pids.filter(isRunning)).toEqual(pids);
  return { pid, pids };
}

const childrenOf = (pid: number) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);

describe.runIf(process.platform === 'linux')('kill -9', () => {
  const program = "{ command: 'sh', args: ['family.sh'] }";
  const nested = "puppet({ run: (c) => c.exec(process.execPath, [process.argv[1], 'inner']) })";

  test.each([
    ['a program', `go: tasks.exec(${program})`, 1],
    ['a program, when the whole process group is killed', `go: tasks.exec(${program})`, -1],
    ['a service', `go: tasks.service(${program})`, 1],
    ['the program of a build that a task started', `inner: tasks.exec(${program}), go: ${nested}`, 1],
    [
      'what a running task has put in the background',
      `go: puppet({ async run(c) { await ${DAEMON}; note('ready'); await until('never'); } })`,
      1,
    ],
  ])('ends %s, with its descendants', async (_, targets, sign) => {
    const { pid, pids } = await launchUntilReady(targets, ['go']);
    process.kill(sign * pid, 'SIGKILL');
    await untilEnded(...pids);
  });

  test('spares the daemon of a task that has succeeded', async () => {
    const targets = `daemon: puppet({ run: (c) => ${DAEMON} }), go: tasks.exec(${program})`;
    const { pid, pids } = await launchUntilReady(targets, ['daemon', 'go']);
    const children = childrenOf(pid);
    process.kill(pid, 'SIGKILL');
    await untilEnded(...children, ...pids.slice(1));
    expect(isRunning(pids[0])).toBe(true);
  });

  test('ends the compiler and the bundler that --watch keeps', async (context) => {
    needs(context, 'jdk');
    const project = puppetProject(
      "return { default: [tasks.javac({ sources: 'src' }), tasks.bundle({ entry: 'main.ts' })] };",
      { 'src/A.java': 'class A {}', 'main.ts': 'console.log(1);' },
    );
    const watcher = await startWatching(project);
    await watcher.after(() => project.write({ 'src/A.java': 'class A { int b; }' }));
    const children = childrenOf(watcher.pid as number);
    const names = children.map((pid) => readFileSync(`/proc/${pid}/comm`, 'utf8').trim());
    expect(names).toEqual(expect.arrayContaining(['java', 'esbuild']));
    killAfterTest(...children);
    process.kill(watcher.pid as number, 'SIGKILL');
    await untilEnded(...children);
  });
});
