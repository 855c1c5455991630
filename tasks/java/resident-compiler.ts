import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { ProcessResult, ResourceContext, TaskContext } from '../../src/engine/task.js';
import { writeFileAtomically } from '../../src/support/atomic-file.js';
import type { Jdk } from '../../src/support/jdk.js';
import { GuardedPrograms } from '../../src/support/reaper.js';
import { COMPILER_ENV, type ToolCommand } from './launch.js';
import SOURCE from './ResidentCompiler.java';

/** The first JDK that runs a program from its source. */
const FIRST_JDK = 11;
/** Above this, javac's status says that it crashed or ran out of something, not that its input was bad. */
const LAST_ORDINARY_STATUS = 2;

/**
 * Compiles in a JVM that is kept between builds. Gives nothing if that JVM could not see the run through, as when a
 * processor calls `System.exit`. A javac of its own then has the last word.
 */
export async function compileResident(
  context: TaskContext,
  jdk: Jdk,
  { jvmArgs, args }: ToolCommand,
): Promise<ProcessResult | undefined> {
  if (jdk.feature < FIRST_JDK || args.some((arg) => /[\t\r\n]/.test(arg))) return undefined;
  const { projectDir, scratchDir, signal } = context;
  const compiler = await context.keep({
    name: 'javac',
    key: [jdk.home, jdk.build, jvmArgs],
    async open(resource) {
      const source = join(scratchDir, 'ResidentCompiler.java');
      await writeFileAtomically(source, SOURCE);
      const opens = '--add-opens=jdk.compiler/com.sun.tools.javac.util=ALL-UNNAMED';
      return new ResidentCompiler(jdk.java, [...heapArgs(), ...jvmArgs, opens, source], projectDir, resource);
    },
    close: (opened) => opened.stop(),
  });
  return compiler.run(args, signal);
}

/** Room for a whole run's garbage, of which only what is used takes memory, in large pages where Linux offers them. */
function heapArgs(): string[] {
  const room = '-XX:InitialRAMPercentage=4';
  try {
    const hasLargePages = !readFileSync('/sys/kernel/mm/transparent_hugepage/enabled', 'utf8').includes('[never]');
    return hasLargePages ? [room, '-XX:+UseTransparentHugePages'] : [room];
  } catch {
    return [room];
  }
}

/** The other end of ResidentCompiler.java. */
class ResidentCompiler {
  readonly #marker = randomUUID();
  readonly #jvm: ChildProcessWithoutNullStreams;
  readonly #ended: Promise<unknown>;
  readonly #resource: ResourceContext;
  readonly #stdout: AsyncGenerator<Printed, undefined>;
  readonly #stderr: AsyncGenerator<Printed, undefined>;

  constructor(java: string, args: readonly string[], cwd: string, resource: ResourceContext) {
    // The `java` command heeds these two, and `javac` does not.
    const env = { ...process.env, ...COMPILER_ENV, CLASSPATH: undefined, JDK_JAVA_OPTIONS: undefined };
    // The JVM stops at the end of its input, but only once it has started up.
    const guarded = new GuardedPrograms();
    this.#jvm = guarded.start((tags) =>
      spawn(java, [...args, this.#marker], { cwd, env: { ...env, ...tags }, windowsHide: true }),
    );
    this.#jvm.stdin.on('error', () => {});
    this.#ended = new Promise((resolve) => this.#jvm.on('error', resolve).on('exit', resolve));
    void this.#ended.then(() => {
      guarded.release();
      resource.lost();
    });
    this.#resource = resource;
    this.#stdout = printedRuns(this.#jvm.stdout, this.#marker);
    this.#stderr = printedRuns(this.#jvm.stderr, this.#marker);
  }

  async run(args: readonly string[], signal: AbortSignal): Promise<ProcessResult | undefined> {
    signal.throwIfAborted();
    const retire = (): void => this.#resource.lost();
    const next = async (runs: AsyncGenerator<Printed, undefined>): Promise<Printed | undefined> => {
      const printed = (await runs.next().catch(() => undefined))?.value;
      if (!printed) retire();
      return printed;
    };
    signal.addEventListener('abort', retire);
    this.#jvm.stdin.write(`${args.join('\t')}\n`);
    const [out, err] = await Promise.all([next(this.#stdout), next(this.#stderr)]);
    signal.removeEventListener('abort', retire);
    const isSound = out && err && out.status <= LAST_ORDINARY_STATUS;
    if (!isSound || out.isSpent) retire();
    // So that it cannot write to the outputs any more.
    if (!isSound) await this.#ended;
    signal.throwIfAborted();
    return isSound ? { exitCode: out.status, stdout: out.text, stderr: err.text } : undefined;
  }

  async stop(): Promise<void> {
    this.#jvm.kill('SIGKILL');
    await this.#ended;
    for (const stream of [this.#jvm.stdin, this.#jvm.stdout, this.#jvm.stderr]) stream.destroy();
  }
}

/** What one run printed on one stream. */
interface Printed {
  readonly text: string;
  readonly status: number;
  readonly isSpent: boolean;
}

async function* printedRuns(stream: Readable, marker: string): AsyncGenerator<Printed, undefined> {
  const ending = new RegExp(`${marker} (\\d+) (ready|spent)\\n`);
  let [lines, rest] = ['', ''];
  for await (const chunk of stream.setEncoding('utf8')) {
    rest += chunk;
    const found = ending.exec(rest);
    const end = found ? found.index : rest.lastIndexOf('\n') + 1;
    lines += rest.slice(0, end);
    rest = rest.slice(end + (found?.[0].length ?? 0));
    if (!found) continue;
    yield { text: lines, status: Number(found[1]), isSpent: found[2] === 'spent' };
    lines = '';
  }
}
