import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join } from 'node:path';
import AdmZip from 'adm-zip';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { copyFixture, npm, packCheckout } from '../harness/install.js';
import { repositoryServer } from '../harness/repository-server.js';
import { needs } from '../harness/tools.js';
import { start, workspace } from '../harness/workspace.js';

/** The Node programs to try the package on. CI names later releases than the one that runs the tests. */
const NODES = (process.env.TRELLIS_TEST_NODES?.split(delimiter) ?? [process.execPath]).map((node) => ({
  node,
  version: execFileSync(node, ['--version'], { encoding: 'utf8' }).trim(),
}));
const TIME_LIMIT = 600_000;

const LIBRARY_CALL = `import { resolveDependencies, maven } from 'trellis-build';
const repositories = [maven(process.argv[2])];
const { classpath } = await resolveDependencies({ dependencies: ['com.example:greetings:1.+'], repositories });
console.log(JSON.stringify(classpath));
`;

const entriesOf = (path: string) => new AdmZip(path).getEntries().map(({ entryName }) => entryName);

describe.skipIf(process.platform === 'win32')('the packed command', () => {
  // One installation serves every Node, so each also meets the bytecode that the others kept.
  let installation: string;
  beforeAll(async () => {
    installation = mkdtempSync(join(tmpdir(), 'trellis-test-'));
    writeFileSync(join(installation, 'package.json'), '{ "private": true }');
    await npm(['install', await packCheckout(installation)], installation);
  }, TIME_LIMIT);
  afterAll(() => rmSync(installation, { recursive: true, force: true }));

  describe.each(NODES)('on Node $version', { timeout: TIME_LIMIT }, ({ node, version }) => {
    function installedIn(fixture: string) {
      const project = workspace({ 'call.mjs': LIBRARY_CALL });
      copyFixture(fixture, project.dir);
      symlinkSync(join(installation, 'node_modules'), project.path('node_modules'));
      const run = async (args: string[], more = {}) => {
        const PATH = `${dirname(node)}${delimiter}${process.env.PATH}`;
        const env = { PATH, HOME: project.home, TRELLIS_CACHE: project.cache, ...more };
        const outcome = await start(node, args, { cwd: project.dir, env }).done;
        expect(outcome.code, outcome.stdout + outcome.stderr).toBe(0);
        expect(outcome.stderr, "Node's own warnings").not.toMatch(/\(node:\d+\)/);
        return outcome;
      };
      const trellis = (args: string[], more = {}) => run(['node_modules/.bin/trellis', ...args], more);
      return { ...project, run, trellis };
    }

    test('builds the examples that need only Node, and then has nothing to do', async () => {
      for (const [fixture, war, entry] of [
        ['hello-war', 'build/hello.war', 'WEB-INF/lib/greetings-1.0.0.jar'],
        ['front-end', 'build/menu.war', 'WEB-INF/web.xml'],
      ]) {
        const project = installedIn(fixture);
        await project.trellis(['-C', 'libraries']);
        await project.trellis([]);
        expect(entriesOf(project.path(war))).toContain(entry);
        expect((await project.trellis([])).stderr).toMatch(/^done in .*: \d+ up to date\n$/);
      }
    });

    test('accepts the bytecode that it kept', async () => {
      const project = installedIn('hello-war');
      const written = async () => {
        await project.trellis(['--version']);
        return statSync(project.path('node_modules/trellis-build/dist/.code-cache', version, 'main.js')).mtimeMs;
      };
      expect(await written()).toBe(await written());
    });

    test('builds the examples in Java', async (context) => {
      needs(context, 'jdk', 'slf4j', 'log4j', 'junit4', 'servletApi');
      for (const [fixture, targets, archive, entry] of [
        ['shop', 'publish', 'build/shop.war', 'WEB-INF/classes/com/example/shop/Cart.class'],
        ['distribution', 'dist standalone', 'build/tally-1.0.0-all.jar', 'org/slf4j/Logger.class'],
        ['many-projects', 'package', 'web/build/web.war', 'WEB-INF/classes/com/example/web/QuoteServlet.class'],
      ]) {
        const project = installedIn(fixture);
        await project.trellis(targets.split(' '));
        expect(entriesOf(project.path(archive))).toContain(entry);
      }
    });

    test.for([
      ['HTTP', false],
      ['HTTP/2 with TLS', true],
    ] as const)('publishes and resolves over %s, as a command and as a library', async ([, tls]) => {
      const server = await repositoryServer({}, { tls });
      const project = installedIn('hello-war');
      const libraries = readFileSync(project.path('libraries/build.config.ts'), 'utf8');
      project.write({
        'libraries/build.config.ts': libraries.replace("'build/repo'", `'${server.url}'`),
        'ca.pem': server.certificate ?? '',
      });
      const env = tls ? { TRELLIS_CA_FILE: project.path('ca.pem') } : {};
      const jars = ['greetings-1.0.0.jar', 'container-api-1.0.0.jar', 'theme-1.0.0.jar'];
      await project.trellis(['-C', 'libraries'], env);

      const listed = await project.trellis(['resolve', 'com.example:greetings:1.0.0', '--repo', server.url], env);
      expect(listed.stdout.match(/[\w.-]+\.jar/g)).toEqual(jars);

      server.take();
      const called = await project.run(['call.mjs', server.url], { ...env, TRELLIS_CACHE: project.path('cache') });
      expect(JSON.parse(called.stdout).map((path: string) => basename(path))).toEqual(jars);
      expect(server.take()).toContain('GET com/example/theme/1.0.0/theme-1.0.0.jar');
    });
  });
});
