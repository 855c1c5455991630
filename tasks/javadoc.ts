import type { Task } from '../src/engine/task.js';
import { choice, text } from '../src/model/declarations/shape.js';
import { type CompileOptions, inputCounts, JVM_VARIABLES, jdkTools } from './java/options.js';
import { builtInTask } from './shared/built-in.js';
import { argumentList, checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { OutputFolder } from './shared/output-folder.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface JavadocOptions
  extends Pick<CompileOptions, 'sources' | 'classpath' | 'release' | 'encoding'>,
    CommonOptions {
  /** The folder for the pages. Default: `build/<task name>`. */
  readonly to?: string;
  /** The title of the pages, as plain text. Default: `<module> <revision> API`. */
  readonly title?: string;
  /** The least visible members to show. Default: `protected`. */
  readonly access?: 'public' | 'protected' | 'package' | 'private';
  /** More arguments for javadoc, such as `['-author', '-Xdoclint:none']`. */
  readonly javadocArgs?: readonly string[];
}

export const JAVADOC_OPTIONS = {
  sources: 'required',
  classpath: 'optional',
  release: 'optional',
  encoding: 'optional',
  to: 'optional',
  title: 'optional',
  access: 'optional',
  javadocArgs: 'optional',
} as const satisfies OptionList<JavadocOptions>;

const ACCESS = choice('public', 'protected', 'package', 'private');

/** Writes API documentation. The task stands for its folder of pages. */
export function javadoc(project: Project, options: JavadocOptions): Task<OutputFolder> {
  checkValues(options, { encoding: text, to: text, title: text, access: ACCESS, javadocArgs: argumentList });
  const { id } = project.descriptor;
  const { release, encoding, access, javadocArgs, title = `${id.module} ${id.revision} API` } = options;
  return builtInTask('javadoc', options, {
    description: 'Write API documentation',
    inputs: [options.sources, options.classpath ?? []],
    outputs: ({ name }) => options.to ?? `build/${name}`,
    staged: true,
    options: { release, encoding, access, javadocArgs, title, inputCounts: inputCounts(options.sources) },
    envInputs: JVM_VARIABLES,
    tools: jdkTools,
    cacheable: true,
    async run(context) {
      const { writeJavadoc } = await import('./java/write-javadoc.js');
      const [path] = context.outputs as [string];
      await writeJavadoc(context, project, { ...options, title }, context.staging.pathFor(path));
      return { path };
    },
  });
}
