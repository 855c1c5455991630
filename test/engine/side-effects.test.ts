import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { buildFile, puppetProject } from '../harness/puppets.js';
import { startWatching } from '../harness/watching.js';

/** `check` takes some turns of the event loop, so a task that did not wait for it would start first. */
const TASKS = `
  const check = puppet({ inputs: 'verdict', async run(c) {
    await sleep(30);
    if (fs.readFileSync(c.projectDir + '/verdict', 'utf8') === 'bad') throw new Error('it broke');
    note('passed');
  } });
  const ship = puppet({ inputs: [], sideEffects: true });
  const step = (more) => puppet({ inputs: [], ...more });`;

const projectWith = (targets: string, verdict: string) =>
  puppetProject(`${TASKS} return { check, ship, ${targets} };`, { verdict });

const WAITING = [
  ['it is named later', '', 'check ship'],
  ['a later target needs it', 'deploy: step({ inputs: ship })', 'check deploy'],
  ['it is later in a list', 'release: [check, ship]', 'release'],
  ['it is later in a dependsOn', 'release: step({ dependsOn: [check, ship] })', 'release'],
  ['its list is later in a list', "out: [ship], release: [check, step({ dependsOn: 'out' })]", 'release'],
  ['it is a late input of a later target', 'deploy: step({ lateInputs: () => [ship] })', 'check deploy'],
  ['an earlier target needs it', 'smoke: step({ dependsOn: [ship, check] })', 'smoke ship'],
  ['a still earlier target needs it', 'smoke: step({ inputs: ship })', 'smoke check ship'],
  ['an earlier target has it as a late input', 'smoke: step({ lateInputs: () => [ship] })', 'check smoke ship'],
  [
    'an exclusive task lies between it and its late reader',
    'smoke: step({ lateInputs: () => [ship] }), wipe: task({ exclusive: true, run() {} })',
    'check smoke wipe ship',
  ],
];

test.each(WAITING)('a task with side effects waits for success when %s', async (_, targets, line) => {
  const project = projectWith(targets, 'bad');
  const failed = await project.build([...line.split(' '), '--continue', '-j8']);
  expect(failed).toMatchObject({ code: 1, ran: ['check'] });
  expect(failed.stderr).toContain('ship was not run: it has side effects, and check, which comes before it, did not');

  project.write({ verdict: 'good' });
  for (const jobs of ['-j1', '-j8']) {
    const { code, ran } = await project.build([...line.split(' '), '--force', jobs]);
    expect([code, ...ran.slice(0, 3)]).toEqual([0, 'check', 'passed', 'ship']);
  }
});

test('it does not wait for what is named after it', async () => {
  const { ran } = await projectWith('', 'bad').build(['ship', 'check', '--continue']);
  expect(ran.sort()).toEqual(['check', 'ship']);
});

test('of two that wait, the one that the earlier target needs goes first', async () => {
  const project = puppetProject(`${TASKS}
    const stage = step({ sideEffects: true });
    return { ship, stage, smoke: step({ lateInputs: () => [stage], run() { throw new Error('it broke'); } }) };`);
  expect((await project.build(['smoke', 'ship', 'stage', '--continue'])).ran).toEqual(['stage', 'smoke']);
});

test('lists that ask for opposite orders still end', async () => {
  const project = puppetProject(`${TASKS}
    const stage = step({ sideEffects: true });
    return { ship, stage, one: [ship, stage], other: [stage, ship] };`);
  const { code, ran } = await project.build(['one', 'other']);
  expect([code, ...ran.sort()]).toEqual([0, 'ship', 'stage']);
});

test("no project ships if any project's check fails, and one that fails to ship holds back no other", async () => {
  const member = (name: string, ship: string) =>
    buildFile(`${TASKS} return { check, ship: ${ship} };`).replace('repositories: []', `module: 'e:${name}:1'`);
  const project = puppetProject('', {
    'build.config.ts': "export default { repositories: [], projects: ['a', 'b'] };",
    'a/build.config.ts': member('a', "step({ sideEffects: true, run() { throw new Error('refused'); } })"),
    'b/build.config.ts': member('b', 'ship'),
    'a/verdict': 'good',
    'b/verdict': 'bad',
  });
  const failed = await project.build(['check', 'ship', '--continue']);
  expect(failed.ran.sort()).toEqual(['check', 'check', 'passed']);
  expect(failed.stderr).toContain('a:ship was not run: it has side effects, and b:check');
  expect((await project.build(['a:ship', 'b:ship', '--continue'])).ran).toEqual(['ship']);
  expect((await project.build(['ship', '--continue', '-j1'])).ran).toEqual(['ship', 'ship']);
});

test('under --watch it waits until an edit mends the earlier target', async () => {
  const project = projectWith('', 'bad');
  const watcher = await startWatching(project, ['check', 'ship']);
  expect(project.log()).toEqual(['check']);
  await watcher.after(() => project.write({ verdict: 'good' }));
  expect(project.log()).toEqual(['check', 'check', 'passed', 'ship']);
});

test('publish, install and centralUpload have side effects', async () => {
  const portal = createServer((_, response) => response.writeHead(500).end());
  await new Promise<void>((listening) => portal.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void portal.close());
  const { port } = portal.address() as AddressInfo;
  const project = puppetProject(
    `${TASKS}
    const module = 'e:app:1';
    const publish = tasks.publish({ module, to: maven('repo'), artifacts: [] });
    const install = tasks.install({ module, from: maven('repo'), to: maven('copy') });
    const upload = tasks.centralUpload({ from: tasks.centralBundle({ from: publish }), to: 'http://127.0.0.1:${port}' });
    return { check, publish, install, upload };`,
    { verdict: 'bad' },
  );
  project.write({ 'build.config.ts': `import { maven } from 'trellis-build';${project.read('build.config.ts')}` });
  const { stderr } = await project.build(['check', 'upload', 'install', '--continue']);
  for (const name of ['publish', 'install', 'upload']) expect(stderr).toContain(`${name} was not run`);
  expect(project.exists('repo')).toBe(false);
});
