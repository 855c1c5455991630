import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { contentTime } from '../../../src/archive/entry-time.js';
import { digest } from '../../../src/support/digest.js';
import { MB, noise, prose } from '../../archive/samples.js';
import { archiveProject } from '../archive-project.js';

type Project = ReturnType<typeof archiveProject>;

const datesIn = (project: Project, archive: string) =>
  Object.fromEntries(
    project
      .open(archive)
      .getEntries()
      .map(({ entryName, header }) => [entryName, header.time]),
  );

test("a content's date is in 2037, and so is below the 32-bit limit in every time zone", () => {
  expect([0, 0xffffffff].map((crc) => contentTime(crc).getUTCFullYear())).toEqual([2037, 2037]);
});

test('an edit changes the date of that file alone, and an updated war has the bytes of a clean one', async () => {
  // Small, deflated in blocks, and stored files are each written in their own way.
  const files = (word: string) => ({
    'web/small.js': word,
    'web/large.js': Buffer.concat([prose(2 * MB), Buffer.from(word)]),
    'web/stored.png': Buffer.concat([noise(1000), Buffer.from(word)]),
    'web/same.js': 'same',
    'web/empty.js': '',
  });
  const targets = "pack: war({ to: 'a.war', content: 'web' })";
  const [updated, clean] = [archiveProject(targets, files('one')), archiveProject(targets, files('two'))];
  await updated.build('pack');
  const before = datesIn(updated, 'a.war');
  updated.write(files('two'));
  await updated.build('pack');
  const changed = Object.entries(datesIn(updated, 'a.war')).filter(([name, date]) => +date !== Number(before[name]));
  expect(changed.map(([name]) => name)).toEqual(['large.js', 'small.js', 'stored.png']);

  await clean.build('pack');
  expect(digest(readFileSync(updated.path('a.war')))).toBe(digest(readFileSync(clean.path('a.war'))));
});

test('a jar dates by content only what a container reads from it, and a zip nothing', async () => {
  const web = ['META-INF/a.tld', 'META-INF/resources/a.js', 'META-INF/tags/a.tag'];
  const files = Object.fromEntries([...web, 'META-INF/services/a', 'a/A.class'].map((name) => [`in/${name}`, name]));
  const project = archiveProject("a: jar({ to: 'a.jar', from: 'in' }), b: zip({ to: 'b.zip', from: 'in' })", files);
  await project.build('a b');
  const datedByContent = (archive: string) =>
    Object.entries(datesIn(project, archive)).flatMap(([name, date]) => (date.getFullYear() > 1980 ? name : []));
  expect(datedByContent('a.jar')).toEqual(web);
  expect(datedByContent('b.zip')).toEqual([]);
});

test('a war says when its changes depend on SOURCE_DATE_EPOCH', async () => {
  const project = archiveProject("pack: war({ content: 'web' })", { 'web/a.js': 'a' });
  expect(await project.build('pack')).not.toContain('SOURCE_DATE_EPOCH');
  expect(await project.build('pack', { env: { SOURCE_DATE_EPOCH: '0' } })).toContain('SOURCE_DATE_EPOCH has risen');
});

test('a changed class gives new dates to the pages that may have compiled its constants in', async () => {
  const files = { 'web/a.jsp': '', 'web/a.html': '', 'classes/K.class': 'one' };
  const project = archiveProject("pack: war({ to: 'a.war', content: 'web', classes: 'classes' })", files);
  await project.build('pack');
  const before = datesIn(project, 'a.war');
  project.write({ 'classes/K.class': 'two' });
  await project.build('pack');
  const changed = Object.entries(datesIn(project, 'a.war')).filter(([name, date]) => +date !== Number(before[name]));
  expect(changed.map(([name]) => name)).toEqual(['a.jsp', 'WEB-INF/classes/K.class']);
});
