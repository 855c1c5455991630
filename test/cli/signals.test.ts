import { execFileSync } from 'node:child_process';
import { delimiter } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { killAfterTest, untilEnded } from '../harness/processes.js';
import { buildFile, puppetProject } from '../harness/puppets.js';
import { CLI, start } from '../harness/workspace.js';

const NODES = [process.execPath, ...(process.env.TRELLIS_TEST_NODES?.split(delimiter).filter(Boolean) ?? [])];
const LOOP = "note('stuck'); for (;;);";

type Project = ReturnType<typeof puppetProject>;
const projectRunning = (code: string) => puppetProject(`return { spin: puppet({ async run(c) { ${code} } }) };`);

async function launchUntilStuck(project: Project, args = ['spin'], node = process.execPath) {
  const run = start(node, [CLI, ...args], { cwd: project.dir, env: { TRELLIS_CACHE: project.cache } });
  killAfterTest(run.child.pid as number);
  await project.waitFor('stuck');
  return run;
}

describe.skipIf(process.platform === 'win32')('code that is stuck', () => {
  test.each(NODES)('is ended by a second Ctrl-C, on %s', async (node) => {
    const { child, done } = await launchUntilStuck(projectRunning(LOOP), ['spin'], node);
    child.kill('SIGINT');
    // Two signals that are pending at once count as one.
    await sleep(200);
    child.kill('SIGINT');
    expect(await done).toMatchObject({
      code: 130,
      stderr: expect.stringMatching(/^spin: started\nerror: .*stuck.*\n$/),
    });
  });

  test.each([
    ['a loop after an await', `await sleep(1); ${LOOP}`, []],
    ['a loop of microtasks', "note('stuck'); for (;;) await 0;", []],
    ['Atomics.wait', "note('stuck'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);", []],
    [
      'a loop that the signal starts',
      "c.signal.onabort = () => { for (;;); }; note('stuck'); await until('never');",
      [],
    ],
    ['a loop under --watch', LOOP, ['--watch']],
  ])('in %s is ended by one SIGTERM', async (_, code, flags) => {
    const { child, done } = await launchUntilStuck(projectRunning(code), ['spin', ...flags]);
    child.kill('SIGTERM');
    expect((await done).code).toBe(130);
  });

  test('in execSync is ended with the programs that it started', async () => {
    const project = projectRunning(`
      void c.exec('sh', ['-c', 'echo $$ > first; exec sleep 600']);
      await until('first');
      process.getBuiltinModule('child_process').execSync('sleep 600 & echo $! > second; echo stuck >> ../log; wait');`);
    const { child, done } = await launchUntilStuck(project);
    const pids = await vi.waitUntil(() => project.read('first') && ['first', 'second'].map(project.read).map(Number));
    killAfterTest(...pids);
    child.kill('SIGTERM');
    expect((await done).code).toBe(130);
    await untilEnded(...pids);
  });

  test('in a system call is ended by SIGKILL', async () => {
    const project = projectRunning("note('stuck'); fs.readFileSync('../pipe');");
    execFileSync('mkfifo', [project.path('../pipe')]);
    const { child, done } = await launchUntilStuck(project);
    child.kill('SIGTERM');
    await done;
    expect(child.signalCode).toBe('SIGKILL');
  });

  test("at the build file's top level is ended, whether or not the file was compiled before", async () => {
    const project = puppetProject('', { 'build.config.ts': `${buildFile('return {};')} await sleep(200); ${LOOP}` });
    for (const _ of ['compiled now', 'compiled before']) {
      project.write({ '../log': '' });
      const { child, done } = await launchUntilStuck(project, ['tasks']);
      child.kill('SIGTERM');
      expect([130, 'SIGTERM']).toContain((await done).code ?? child.signalCode);
    }
  });

  test('for a while is left to finish after one Ctrl-C', async () => {
    const project = projectRunning(`
      note('stuck');
      while (!fs.existsSync('../go'));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000);
      await sleep(10);
      note('finished');`);
    const { child, done } = await launchUntilStuck(project);
    child.kill('SIGINT');
    project.write({ '../go': '' });
    expect(await done).toMatchObject({ code: 130, stderr: expect.stringMatching(/interrupted in .*: 1 interrupted/) });
    expect(project.log().at(-1)).toBe('finished');
  });
});
