import { existsSync, mkdirSync } from 'node:fs';
import AdmZip from 'adm-zip';
import { expect, test } from 'vitest';
import { startTomcat } from '../harness/tomcat.js';
import { DEBIAN_REPOSITORY, needs } from '../harness/tools.js';
import { startWatching } from '../harness/watching.js';
import { workspace } from '../harness/workspace.js';
import { blocksOf } from './pages.js';

const cwd = 'shop';

/** Checks output against the page's, in which `...` stands for any text and times may differ. */
function expectShown(output: string, shown: string) {
  const pattern = shown
    .split(/\.\.\.\n?/)
    .map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\d+ ms/g, '[\\d. a-z]+s'))
    .join('[^]*');
  expect(output.trimStart()).toMatch(new RegExp(`^${pattern}$`));
}

const withDebiansJars = (code: string) =>
  code
    .replace(/^import .* 'trellis-build';/, "import { defineBuild, maven } from 'trellis-build';")
    .replace('mavenCentral()', `maven('${DEBIAN_REPOSITORY}')`);

// Installing, which is the page's one block of plain shell, has a test of its own in e2e/.
test('each step of "Getting started" gives what the page shows', async (context) => {
  needs(context, 'jdk', 'tomcat', 'slf4j', 'junit4', 'servletApi');
  const project = workspace();
  mkdirSync(project.path(cwd));
  let watcher: Awaited<ReturnType<typeof startWatching>> | undefined;
  let rebuilt = '';

  async function run(command: string) {
    const args = ['--offline', ...command.split(' ')];
    await watcher?.stop();
    if (args.includes('--watch')) {
      watcher = await startWatching(project, args.slice(0, -1), { cwd });
      return watcher.first;
    }
    watcher = undefined;
    const { code, stdout, stderr } = await project.trellis(args, { cwd });
    expect(code, stderr).toBe(0);
    return stdout + stderr;
  }

  for (const { language, code, lead, place } of blocksOf('docs/getting-started.md')) {
    const file = /`(\S+)`:$/.exec(lead)?.[1];
    if (file) {
      const write = () => project.write({ [`${cwd}/${file}`]: withDebiansJars(code) });
      if (watcher) rebuilt = await watcher.after(write);
      else write();
    } else if (code.startsWith('$ ')) {
      for (const step of code.split('$ npx trellis ').slice(1)) {
        const [command, ...shown] = step.split('\n');
        expectShown(await run(command), shown.join('\n'));
      }
    } else if (language === 'console') expectShown(rebuilt, code);
    else expect(code, `${place} is no step`).toContain('npm install');
  }

  const published = project.path(cwd, 'build/repo/com/example/shop/1.0.0/shop-1.0.0');
  const war = new AdmZip(`${published}.war`);
  const files = war.getEntries().flatMap(({ entryName, isDirectory }) => (isDirectory ? [] : entryName));
  expect(files.sort()).toEqual([
    'META-INF/MANIFEST.MF',
    'WEB-INF/classes/shop/HelloServlet.class',
    'WEB-INF/lib/slf4j-api-1.7.32.jar',
    'WEB-INF/web.xml',
    'index.html',
    'main.js',
  ]);
  expect(war.readAsText('main.js')).toContain('Open for business');
  expect(existsSync(`${published}.pom`)).toBe(true);

  const tomcat = await startTomcat({ shop: `${published}.war` });
  expect(await (await tomcat.get('/shop/hello')).text()).toMatch(/^Hello, world\s*$/);
}, 300_000);
