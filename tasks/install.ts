import { repositoryShape } from '../src/dependencies/check-repositories.js';
import type { Task } from '../src/engine/task.js';
import { displayPlace } from '../src/formats/places.js';
import { either, flag, listOf, text, texts } from '../src/model/declarations/shape.js';
import { parseCoordinates } from '../src/model/parse-ids.js';
import type { RepositoryDeclaration } from '../src/model/repositories.js';
import { type OneOrMany, toList } from '../src/support/collections.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface InstallOptions extends CommonOptions {
  /** What to copy, written as a dependency's id is. The revision may be dynamic. */
  readonly module: OneOrMany<string>;
  /** Where to find it: repositories, or the name of one in `repositories` or `ivySettings`. Default: the build's. */
  readonly from?: OneOrMany<RepositoryDeclaration> | string;
  /** The repository to copy it to, or the name of one in `repositories` or `ivySettings`. */
  readonly to: RepositoryDeclaration | string;
  /** Whether to copy its dependencies too, at any depth. Default: false. */
  readonly transitive?: boolean;
  /** The module's configurations whose dependencies count. Default: `default`, or all if it has none of that name. */
  readonly conf?: OneOrMany<string>;
  /** Whether a release that is already there may be replaced by different files. Default: false. */
  readonly overwrite?: boolean;
}

/** What `install` copied, or found in place. */
export interface InstalledModules {
  /** Each as `org#module;revision`, the parents and BOMs too. */
  readonly modules: readonly string[];
}

export const INSTALL_OPTIONS = {
  module: 'required',
  from: 'optional',
  to: 'required',
  transitive: 'optional',
  conf: 'optional',
  overwrite: 'optional',
} as const satisfies OptionList<InstallOptions>;

/** Copies modules from one repository to another. It has no inputs to go by, so it runs every time. */
export function install(project: Project, options: InstallOptions): Task<InstalledModules> {
  const to = either(repositoryShape, text);
  const from = either(to, listOf(repositoryShape));
  checkValues(options, { module: texts, from, to, transitive: flag, conf: texts, overwrite: flag });
  const modules = toList(options.module);
  for (const id of modules) parseCoordinates(id);
  const along = options.transitive ? ' and its dependencies' : '';
  const place = displayPlace(typeof options.to === 'string' ? options.to : options.to.root);
  return builtInTask<InstalledModules>('install', options, {
    description: `Install ${modules.join(', ')}`,
    sideEffects: true,
    preview: () => modules.map((id) => `${id}${along} to ${place}`),
    run: async (context) => (await import('./descriptors/run-install.js')).runInstall(project, options, context),
  });
}
