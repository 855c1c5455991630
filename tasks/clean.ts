import type { Task } from '../src/engine/task.js';
import { texts } from '../src/model/declarations/shape.js';
import { hasWildcard } from '../src/support/ant-pattern.js';
import { type OneOrMany, toList } from '../src/support/collections.js';
import { invalidBuild } from '../src/support/problem.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface CleanOptions extends CommonOptions {
  /** The files and folders to remove. Default: `build`. */
  readonly paths?: OneOrMany<string>;
}

export const CLEAN_OPTIONS = { paths: 'optional' } as const satisfies OptionList<CleanOptions>;

/** Removes files and folders. It runs every time. */
export function clean(_project: Project, options: CleanOptions = {}): Task<void> {
  checkValues(options, { paths: texts });
  const paths = toList(options.paths ?? 'build');
  return builtInTask('clean', options, {
    description: `Remove ${paths.join(', ')}`,
    exclusive: true,
    staged: true,
    async run(context) {
      const pattern = paths.find(hasWildcard);
      if (pattern !== undefined) {
        const fix = 'name each file, or the folder that holds them';
        throw invalidBuild(`'${pattern}' is a pattern, and clean takes paths only`, fix);
      }
      await context.staging.remove(paths);
    },
  });
}
