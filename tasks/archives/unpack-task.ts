import { resolve } from 'node:path';
import type { ArchiveFormat } from '../../src/archive/read-archive.js';
import type { FileSet, FileSource, Task, TaskPlace } from '../../src/engine/task.js';
import { type Shape, text } from '../../src/model/declarations/shape.js';
import { checkSelection } from '../../src/support/selection.js';
import { builtInTask } from '../shared/built-in.js';
import { checkValues } from '../shared/check-values.js';
import type { OptionList } from '../shared/option-list.js';
import type { OutputFolder } from '../shared/output-folder.js';
import type { CommonOptions } from '../shared/project.js';

/** The options of `unzip` and `untar`. Those of a file set apply to the archives' entries. */
export interface UnpackOptions extends CommonOptions, Pick<FileSet, 'include' | 'exclude' | 'flatten' | 'rename'> {
  /** The archives. Where two hold one name, the later wins. */
  readonly from: FileSource;
  /** The folder to unpack into, which may hold other files too. Default: `build/<task name>`. */
  readonly to?: string;
  /** How many folders to take off the front of each name, before the patterns see it. Default: 0. */
  readonly strip?: number;
}

export const UNPACK_OPTIONS = {
  from: 'required',
  to: 'optional',
  strip: 'optional',
  include: 'optional',
  exclude: 'optional',
  flatten: 'optional',
  rename: 'optional',
} as const satisfies OptionList<UnpackOptions>;

const count: Shape = { expected: 'a whole number', fits: (value) => Number.isInteger(value) && Number(value) >= 0 };

export function unpackTask(format: ArchiveFormat, options: UnpackOptions): Task<OutputFolder> {
  checkValues(options, { to: text, strip: count });
  const { from, to, strip = 0 } = options;
  const selection = checkSelection(options);
  const folderOf = ({ name }: TaskPlace): string => to ?? `build/${name}`;
  return builtInTask(`un${format}`, options, {
    description: `Unpack ${format} archives`,
    inputs: from,
    options: { to, strip, selection },
    sharedFolder: folderOf,
    staged: true,
    files: ({ path }) => [path],
    async run(context) {
      const { unpackInto } = await import('./unpack-into.js');
      const path = resolve(context.projectDir, folderOf(context));
      await unpackInto(context, path, { from, format, strip, selection });
      return { path };
    },
  });
}
