import { resolve } from 'node:path';
import type { Task, TaskPlace } from '../src/engine/task.js';
import { patternFault, patternRoot } from '../src/model/artifact-pattern.js';
import { topPlace } from '../src/model/declarations/place.js';
import { checkKeys, flag, text, texts } from '../src/model/declarations/shape.js';
import type { OneOrMany } from '../src/support/collections.js';
import { isWithin } from '../src/support/paths.js';
import { TrellisError } from '../src/support/problem.js';
import {
  type DependencySelection,
  placesKey,
  selectedFiles,
  selectedResolutions,
  typeFilter,
} from './dependencies/selection.js';
import { builtInTask } from './shared/built-in.js';
import type { OptionList } from './shared/option-list.js';
import type { Project } from './shared/project.js';

export interface RetrieveOptions<Conf extends string = string> extends DependencySelection<Conf> {
  /** Where each file goes, with Ivy's tokens. Default: `build/<task name>/[artifact]-[revision](-[classifier]).[ext]`. */
  readonly pattern?: string;
  /** The artifact types to take, such as `jar` or `source`. Default: all. */
  readonly type?: OneOrMany<string>;
  /** Whether to delete everything else in the folder before the pattern's first token. Default: false. */
  readonly sync?: boolean;
  /** Whether to make symbolic links in place of copies, where the system allows. Default: false. */
  readonly symlink?: boolean;
}

export const RETRIEVE_OPTIONS = {
  conf: 'optional',
  dependencies: 'optional',
  pattern: 'optional',
  type: 'optional',
  sync: 'optional',
  symlink: 'optional',
} as const satisfies OptionList<RetrieveOptions>;

const DEFAULT_FILE_NAME = '[artifact]-[revision](-[classifier]).[ext]';

/** Copies the dependencies' files into the project. Its value is the copies' absolute paths, in class path order. */
export function retrieve(project: Project, options: RetrieveOptions = {}): Task<readonly string[]> {
  checkKeys(options, { pattern: text, type: texts, sync: flag, symlink: flag }, topPlace());
  const { pattern, type = '*', sync = false, symlink = false } = options;
  if (pattern !== undefined) checkPattern(pattern, sync, project.dir);
  const patternFor = (name: string): string => pattern ?? `build/${name}/${DEFAULT_FILE_NAME}`;
  const resolutions = selectedResolutions(project, options);
  const folderOf = ({ name }: TaskPlace): string => patternRoot(patternFor(name));
  return builtInTask<readonly string[]>('retrieve', options, {
    description: 'Copy the dependencies into the project',
    inputs: resolutions,
    // Only `sync` gives it a whole folder.
    ...(sync ? { outputs: folderOf } : { sharedFolder: folderOf }),
    staged: true,
    options: { pattern, type, sync, symlink, places: symlink ? placesKey(project, resolutions) : undefined },
    files: (paths) => paths,
    async preview(context) {
      if (!sync) return [];
      const { previewSync } = await import('./dependencies/retrieve-files.js');
      const value = <T>(task: Task<T>): T => context.knownValue(task) as T;
      const files = resolutions.every(value) ? selectedFiles({ value }, resolutions, typeFilter(type)) : undefined;
      return previewSync(files, patternFor(context.name), resolve(project.dir, folderOf(context)), project.dir);
    },
    async run(context) {
      const { retrieveFiles } = await import('./dependencies/retrieve-files.js');
      const files = selectedFiles(context, resolutions, typeFilter(type));
      return retrieveFiles(
        { files, pattern: patternFor(context.name), symlink, syncFolder: context.outputs[0] },
        context,
      );
    },
  });
}

function checkPattern(pattern: string, sync: boolean, projectDir: string): void {
  const fault = /(^|[\\/])$/.test(pattern) ? 'it must end in a file name' : patternFault(pattern);
  if (fault) {
    const fix = `write it like 'lib/${DEFAULT_FILE_NAME}'`;
    throw new TrellisError({ code: 'invalid-build', message: `cannot use the pattern '${pattern}': ${fault}`, fix });
  }
  if (sync && isWithin(resolve(projectDir, patternRoot(pattern)), projectDir)) {
    throw new TrellisError({
      code: 'invalid-build',
      message: `sync with the pattern '${pattern}' would delete the project's own files`,
      fix: "start the pattern with a folder that holds nothing else, such as 'lib/'",
    });
  }
}
