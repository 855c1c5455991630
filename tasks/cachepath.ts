import { writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import type { Task, TaskContext } from '../src/engine/task.js';
import { topPlace } from '../src/model/declarations/place.js';
import { checkKeys, text, texts } from '../src/model/declarations/shape.js';
import { formatModuleId } from '../src/model/ids.js';
import { isJar } from '../src/model/jar-artifact.js';
import { getOrCreate, type OneOrMany } from '../src/support/collections.js';
import { distinctPaths, type ResolvedFile } from './dependencies/resolved-files.js';
import {
  type DependencySelection,
  placesKey,
  selectedFiles,
  selectedResolutions,
  toOptions,
  typeFilter,
} from './dependencies/selection.js';
import { builtInTask } from './shared/built-in.js';
import type { OptionList } from './shared/option-list.js';
import type { Project } from './shared/project.js';

export interface CachepathOptions<Conf extends string = string> extends DependencySelection<Conf> {
  /** The artifact types to take, or `*` for all. Default: jars, whether their type is `jar`, `bundle` or the like. */
  readonly type?: OneOrMany<string>;
  /** A file to write the class path to, on one line, as `java -cp` takes it. */
  readonly to?: string;
}

export const CACHEPATH_OPTIONS = {
  conf: 'optional',
  dependencies: 'optional',
  type: 'optional',
  to: 'optional',
} as const satisfies OptionList<CachepathOptions>;

/** A class path of files where they lie, in the cache or a folder repository. Its value is their absolute paths. */
export function cachepath(
  project: Project,
  ...args: readonly string[] | readonly [CachepathOptions]
): Task<readonly string[]> {
  const options: CachepathOptions = toOptions<CachepathOptions>(args);
  checkKeys(options, { type: texts, to: text }, topPlace());
  const { type, to } = options;
  const resolutions = selectedResolutions(project, options);
  return builtInTask<readonly string[]>('cachepath', options, {
    description: 'Build a class path from the dependencies',
    inputs: resolutions,
    outputs: to,
    staged: true,
    options: { type, to, places: placesKey(project, resolutions) },
    files: (paths) => paths,
    async run(context) {
      const files = selectedFiles(context, resolutions, type === undefined ? isJar : typeFilter(type));
      warnOfMixedRevisions(files, context);
      const paths = distinctPaths(files);
      for (const output of context.outputs) writeFileSync(context.staging.pathFor(output), paths.join(delimiter));
      return paths;
    },
  });
}

/** Conflicts are settled within a configuration, so two that are joined may each bring their own winner. */
function warnOfMixedRevisions(files: readonly ResolvedFile[], context: TaskContext): void {
  const modules = new Map<string, Map<string, string>>();
  for (const { id, configuration } of files) {
    const configurationOfRevision = getOrCreate(modules, formatModuleId(id), () => new Map<string, string>());
    getOrCreate(configurationOfRevision, id.revision, () => configuration);
  }
  for (const [module, revisions] of modules) {
    if (new Set(revisions.values()).size < 2) continue;
    const found = Array.from(revisions, ([revision, configuration]) => `${revision} (${configuration})`);
    context.warn({
      code: 'conflict',
      message: `the class path holds ${module} more than once: ${found.join(', ')}`,
      fix: 'the first wins in Java; to keep only one, use a configuration that extends these',
    });
  }
}
