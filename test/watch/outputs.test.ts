import { renameSync } from 'node:fs';
import AdmZip from 'adm-zip';
import { expect, test } from 'vitest';
import { buildWith, started, startWatching } from '../harness/watching.js';
import { type Workspace, workspace } from '../harness/workspace.js';

const packed = (project: Workspace, name: string) => new AdmZip(project.path('build/a.zip')).readAsText(name);

test.for(["'web/js', dependsOn: generate", 'generate'])(
  "the user's files beside generated ones are watched, for a zip from %s",
  async (from) => {
    const project = workspace({
      ...buildWith(`const generate = t.task({ inputs: 'model', outputs: 'web/js', run: () => fs.copyFileSync('model', 'web/js/model.js') });
        return { generate, default: t.zip({ from: ${from}, to: 'build/a.zip' }) };`),
      model: 'one',
      'web/js/hand.js': 'one',
    });
    const watcher = await startWatching(project);
    expect(started(watcher.first)).toEqual(['default', 'generate']);
    await watcher.after(() => project.write({ 'web/js/new.js': 'new' }));
    expect(packed(project, 'new.js')).toBe('new');
    // What the generator writes starts no further build.
    expect((await watcher.after(() => project.write({ model: 'two' }))).match(/^done in/gm)).toHaveLength(1);
    await watcher.after(() => project.write({ 'web/js/hand.js': 'two' }));
    expect(packed(project, 'hand.js')).toBe('two');
  },
);

test.skipIf(process.platform === 'win32').for([
  ['build/site', '../web', 'a'],
  ['build/site/web', '../../web', 'web/a'],
])('the files behind the output link %s are watched', async ([link, target, entry]) => {
  const project = workspace({
    ...buildWith(`const link = t.task({ inputs: [], outputs: '${link.replace(/web$/, '')}', run: () => fs.symlinkSync('${target}', '${link}') });
      return { default: t.zip({ from: link, to: 'build/a.zip' }) };`),
    'web/a': 'one',
  });
  const watcher = await startWatching(project);
  await watcher.after(() => project.write({ 'web/a': 'two' }));
  expect(packed(project, entry)).toBe('two');
});

test('an input outside the project is still watched once a folder above it has been replaced', async () => {
  const project = workspace({
    ...buildWith(`return { default: t.zip({ from: '../design/dist/css', to: 'build/a.zip' }) };`),
    '../design/dist/css/a': 'one',
    '../next/dist/css/a': 'two',
  });
  const watcher = await startWatching(project);
  await watcher.after(() => {
    renameSync(project.path('../design'), project.path('../old'));
    renameSync(project.path('../next'), project.path('../design'));
  });
  expect(packed(project, 'a')).toBe('two');
});
