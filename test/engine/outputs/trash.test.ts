import { expect, test } from 'vitest';
import { outputProject } from './project.js';

const cleaning = (paths: string) =>
  `return { copy: tasks.copy({ from: 'src', to: 'out' }), clean: tasks.clean({ paths: ${paths} }) };`;

test("clean removes Trellis's files and build/ without a word", async () => {
  const project = outputProject(cleaning("['out', 'build']"), { 'src/a': '', 'build/any': '' });
  await project.run('copy');
  expect(await project.run('clean')).not.toContain('warning');
  expect([project.exists('out'), project.exists('build'), project.trash()]).toEqual([false, false, []]);
});

test.for(["'out'", "['.trellis', 'out']"])("clean of %s names the user's files, and keeps them", async (paths) => {
  const project = outputProject(cleaning(paths), { 'src/a': 'made', 'src/b': 'made' });
  await project.run('copy');
  project.write({ 'out/a': 'edited', 'out/deep/c': 'added' });
  expect(await project.run('clean')).toMatch(/removed 2 files.*\n {2}files +out\/a\n +out\/deep\/c\n {2}kept in/);
  expect([project.exists('out'), project.trash()]).toEqual([false, ['edited', 'added']]);
});

test('a copy goes after a week', async () => {
  const daysAgo = (days: number) =>
    `.trellis/trash/${new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 19).replaceAll(':', '')}-x/a`;
  const project = outputProject(cleaning("'out'"), { [daysAgo(8)]: 'old', [daysAgo(6)]: 'recent', 'out/a': 'new' });
  await project.run('clean');
  expect(project.trash()).toEqual(['recent', 'new']);
});
