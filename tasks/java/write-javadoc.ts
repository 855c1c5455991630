import { dirname } from 'node:path';
import type { TaskContext } from '../../src/engine/task.js';
import { findProgram } from '../../src/support/find-program.js';
import { type Jdk, requireJdk } from '../../src/support/jdk.js';
import { TrellisError } from '../../src/support/problem.js';
import type { JavadocOptions } from '../javadoc.js';
import type { Project } from '../shared/project.js';
import { classpathArgs, javaSources, releaseArgs, reportOrFail } from './compile.js';
import { joinPath, runJdkTool, toolCommand } from './launch.js';
import { JVM_VARIABLES } from './options.js';
import { rootsOf } from './roots.js';
import { ToolInputs } from './tool-inputs.js';

/** No date, and nothing that follows the machine's locale. */
const REPRODUCIBLE = ['-notimestamp', '-docencoding', 'UTF-8', '-charset', 'UTF-8'];

/** What javadoc takes from its source path. */
const DOCUMENTED = /\.java$|[\\/](?:package\.html$|(?:doc|snippet)-files[\\/])/;

export async function writeJavadoc(
  context: TaskContext,
  project: Project,
  options: JavadocOptions & { readonly title: string },
  folder: string,
): Promise<void> {
  const jdk = await requireJdk(`'${context.name}'`);
  const sources = await javaSources(context, options);
  const { javadocArgs = [] } = options;
  const release = releaseArgs(options.release, jdk);
  const title = options.title.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  const javadoc = javadocOf(jdk);
  const roots = rootsOf(await context.files(options.sources));
  const inputs = await ToolInputs.find(context, project, {
    tool: 'javadoc',
    args: javadocArgs,
    variables: JVM_VARIABLES,
    classpath: options.classpath ?? [],
  });
  // Where patterns pick among a folder's files, javadoc still sees the rest.
  const whole = await context.paths(options.sources);
  await inputs.declare(options.sources);
  for (const root of roots) if (!whole.includes(root)) inputs.addPath(root, (file) => DOCUMENTED.test(file));
  const command = await toolCommand(context, [
    // Before JDK 9 the locale must come first, and there is no -target to go with -source.
    ...['-locale', 'en_US', '-quiet', '-d', folder, ...REPRODUCIBLE],
    ...release.slice(0, 2),
    ...['-encoding', options.encoding ?? 'UTF-8', `-${options.access ?? 'protected'}`],
    ...['-doctitle', title, '-windowtitle', options.title.replace(/[<>]/g, '')],
    // Comments that are wrong are worth a message. Those that are absent would bury them.
    ...(javadocArgs.some((arg) => arg.startsWith('-Xdoclint')) ? [] : ['-Xdoclint:all,-missing']),
    ...(await classpathArgs(context, options, sources)),
    // This is where package.html and doc-files are looked for.
    ...['-sourcepath', joinPath(roots)],
    ...javadocArgs,
    ...sources,
  ]);
  reportOrFail(context, javadoc, await runJdkTool(context, javadoc, command));
}

function javadocOf({ javac, home }: Jdk): string {
  const program = findProgram('javadoc', [dirname(javac)]);
  if (program) return program;
  const fix = 'install a whole JDK, and point JAVA_HOME at it';
  throw new TrellisError({ code: 'missing-tool', message: `${home} has no javadoc program`, fix });
}
