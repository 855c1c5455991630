import { describe, expect, test } from 'vitest';
import { DEBIAN_REPOSITORY, needs } from '../harness/tools.js';
import { CLI, start, workspace } from '../harness/workspace.js';
import { archiveProject, repository } from '../tasks/archive-project.js';

const TOOL = `public class Tool {
  public static void main(String[] args) throws Exception {
    Runtime.getRuntime().addShutdownHook(new Thread(() -> System.err.print("goodbye")));
    String library = new java.util.Scanner(Tool.class.getResourceAsStream("/id.txt")).next();
    System.out.print(String.join("|", args) + " " + library + " " + System.getProperty("p") + " " + (System.console() != null) + " ");
    System.out.flush();
    if (args[0].equals("wait")) Thread.sleep(60_000);
    if (args[0].equals("console")) return;
    System.out.print(new java.util.Scanner(System.in).nextLine());
    System.exit(7);
  }
}`;

describe('trellis exec', () => {
  test('gives a tool its dependencies, arguments, input, terminal and signals, and returns its status', async (context) => {
    needs(context, 'jdk', 'pseudoTerminal');
    const project = archiveProject(
      `tool: jar({ to: 'repo/g/tool/1/tool-1.jar', from: javac({ sources: 'src' }), mainClass: 'Tool' })`,
      {
        ...repository({ 'g:tool:1': ['g:lib:1'], 'g:lib:1': [], 'g:plugin:1': ['g:tool:1'] }),
        'src/Tool.java': TOOL,
      },
    );
    await project.build('tool');
    project.write({ 'build.config.ts': 'throw new Error("the build file is not read");' });
    const exec = ['exec', 'g:tool:1', '--repo', 'repo'];

    const asking = project.launch([...exec, '--jvm-arg=-Dp=v', '--', '--help', '-Dx', '--', 'a b']);
    asking.child.stdin.end('typed\n');
    expect(await asking.done).toEqual({
      code: 7,
      stdout: '--help|-Dx|--|a b g:lib:1 v false typed',
      stderr: 'goodbye',
    });

    const waiting = project.launch(['exec', 'g:tool:1', 'g:plugin:1', '--repo', 'repo', '--', 'wait']);
    await new Promise((started) => waiting.child.stdout.once('data', started));
    waiting.child.kill('SIGTERM');
    expect(await waiting.done).toMatchObject({ code: 143, stderr: 'goodbye' });

    const killed = project.launch([...exec, '--', 'wait']);
    await new Promise((started) => killed.child.stdout.once('data', started));
    killed.child.kill('SIGKILL');
    // The streams close only once the tool has ended too, and a killed tool says no goodbye.
    expect(await killed.done).toMatchObject({ code: null, stderr: '' });

    const line = [process.execPath, CLI, ...exec, '--', 'console'].map((word) => `'${word}'`).join(' ');
    const env = { TRELLIS_CACHE: project.cache, HOME: project.home };
    expect((await start('script', ['-qec', line, '/dev/null'], { cwd: project.dir, env }).done).stdout).toContain(
      'null true',
    );

    const unnamed = await project.trellis(['exec', 'g:lib:1', '--repo', 'repo']);
    expect(unnamed).toMatchObject({ code: 1, stderr: expect.stringContaining('--main CLASS') });
    expect(await project.trellis(['exec', 'g:absent:1', '--repo', 'repo'])).toMatchObject({ code: 1, stdout: '' });
    expect(await project.trellis([...exec, 'argument'])).toMatchObject({ code: 2 });
  });

  test('runs a real tool by --main', async (context) => {
    needs(context, 'jdk', 'junit4');
    const args = ['exec', 'junit:junit:4.13.2', '--repo', DEBIAN_REPOSITORY, '--main', 'org.junit.runner.JUnitCore'];
    expect(await workspace().trellis(args)).toMatchObject({ code: 0, stdout: expect.stringContaining('OK (0 tests)') });
  });
});
