// The other end of PartialPlugin.java.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { entryTime } from '../../src/archive/entry-time.js';
import { withZip } from '../../src/archive/zip-reader.js';
import type { ProcessResult, TaskContext } from '../../src/engine/task.js';
import { digest } from '../../src/support/digest.js';
import { statIfPresent } from '../../src/support/file-status.js';
import type { Jdk } from '../../src/support/jdk.js';
import { classDataFolder } from './class-data.js';
import { runJdkTool, toolCommand } from './launch.js';
import NAME_ORDER from './NameOrder.java';
import PLUGIN from './PartialPlugin.java';

/** What a run of javac needs in order to use the plug-in. */
export interface PluginUse {
  readonly jar: string;
  readonly args: readonly string[];
}

export interface PlannedSource {
  /** A digest of its text without the bodies of methods. */
  readonly outline: string;
  readonly isCompiled: boolean;
}

export interface ReportedSource extends PlannedSource {
  /** Whether its bytes may depend on the order of names in other sources. */
  readonly isOrdered: boolean;
  /** The files of its classes, below the output folder. */
  readonly classes: readonly string[];
}

const SOURCES = { 'PartialPlugin.java': PLUGIN, 'NameOrder.java': NAME_ORDER };
const EXPORTS = ['api', 'code', 'comp', 'tree', 'util'].map(
  (name) => `--add-exports=jdk.compiler/com.sun.tools.javac.${name}=ALL-UNNAMED`,
);

/** Compiles the plug-in once for each JDK. It only saves time, so a cache that is read-only or full is no fault. */
export async function pluginJar(context: TaskContext, jdk: Jdk, cache: string): Promise<string | undefined> {
  const jar = join(classDataFolder(cache), `${digest(JSON.stringify([jdk.build, SOURCES])).slice(0, 16)}.jar`);
  const isSound = (): Promise<boolean> =>
    withZip(jar, (zip) => zip.entries.map((entry) => zip.read(entry)).length > 0).catch(() => false);
  if (await isSound()) return jar;
  await buildPlugin(context, jdk, jar).catch(() => context.signal.throwIfAborted());
  return (await isSound()) ? jar : undefined;
}

async function buildPlugin(context: TaskContext, jdk: Jdk, jar: string): Promise<void> {
  const folder = await context.temporaryDir();
  for (const [name, text] of Object.entries(SOURCES)) await writeFile(join(folder, name), text);
  const sources = Object.keys(SOURCES).map((name) => join(folder, name));
  const args = ['-d', folder, '-classpath', folder, '-proc:none', ...EXPORTS, ...sources];
  if ((await runJdkTool(context, jdk.javac, await toolCommand(context, args))).exitCode !== 0) return;
  const classes = (await readdir(join(folder, 'trellis'))).map((file) => `trellis/${file}`);
  const entries = [
    { name: 'META-INF/services/com.sun.source.util.Plugin', content: Buffer.from('trellis.PartialPlugin') },
    ...classes.map((name) => ({ name, content: join(folder, name) })),
  ].map((entry) => ({ ...entry, mode: 0o644 }));
  const { writeZip } = await import('../../src/archive/zip.js');
  await writeZip(jar, entries, { time: entryTime(undefined) });
}

/** Runs javac with a plan, or with an empty one to compile everything. There is no report after any doubt. */
export async function runPlanned(
  context: TaskContext,
  jar: string,
  plan: readonly PlannedSource[],
  run: (plugin: PluginUse) => Promise<ProcessResult>,
): Promise<{ result: ProcessResult; report?: ReportedSource[] }> {
  const folder = await context.temporaryDir();
  await writeFile(join(folder, 'plan'), plan.map(({ outline, isCompiled }) => `${outline}\t${isCompiled}\n`).join(''));
  // javac splits a plug-in's arguments at spaces, so they are escaped.
  const address = encodeURIComponent(folder);
  const result = await run({ jar, args: [`-Xplugin:TrellisPartial ${address}`, ...EXPORTS.map((arg) => `-J${arg}`)] });
  const report = join(folder, 'report');
  if (!statIfPresent(report)) return { result };
  return { result, report: (await readFile(report, 'utf8')).trimEnd().split(/\r?\n/).map(parseLine) };
}

function parseLine(line: string): ReportedSource {
  const [outline = '', compiled, ordered, ...names] = line.split('\t');
  const classes = names.map((name) => `${name.replaceAll('.', '/')}.class`);
  return { outline, isCompiled: compiled === 'true', isOrdered: ordered === 'true', classes };
}
