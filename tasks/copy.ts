import { resolve } from 'node:path';
import type { FileSource, Task, TaskPlace } from '../src/engine/task.js';
import { text } from '../src/model/declarations/shape.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues, namedValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { OutputFolder } from './shared/output-folder.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface CopyOptions extends CommonOptions {
  /** The files to copy. Each keeps its name below the folder that was named. */
  readonly from: FileSource;
  /** The folder to copy into, which may hold other files too. Default: `build/<task name>`. */
  readonly to?: string;
  /** Text to put in place of each `@name@`, such as `{ version: '1.0' }`. Binary files are copied as they are. */
  readonly tokens?: Readonly<Record<string, string>>;
}

export const COPY_OPTIONS = {
  from: 'required',
  to: 'optional',
  tokens: 'optional',
} as const satisfies OptionList<CopyOptions>;

/** Copies files, and removes the copies of those that are gone. The task stands for the folder that it copies into. */
export function copy(_project: Project, options: CopyOptions): Task<OutputFolder> {
  checkValues(options, { to: text, tokens: namedValues });
  const folderOf = ({ name }: TaskPlace): string => options.to ?? `build/${name}`;
  return builtInTask('copy', options, {
    description: 'Copy files',
    inputs: options.from,
    options: { to: options.to, tokens: options.tokens },
    sharedFolder: folderOf,
    staged: true,
    files: ({ path }) => [path],
    async run(context) {
      const { copyInto } = await import('./files/copy-into.js');
      const path = resolve(context.projectDir, folderOf(context));
      await copyInto(context, options, path);
      return { path };
    },
  });
}
