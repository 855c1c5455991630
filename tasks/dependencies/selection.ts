import { pathToFileURL } from 'node:url';
import type { Task, TaskContext } from '../../src/engine/task.js';
import { describeModule } from '../../src/model/declarations/describe-module.js';
import { atKey, topPlace } from '../../src/model/declarations/place.js';
import { checkShape, texts } from '../../src/model/declarations/shape.js';
import { DEPENDENCY_LIST } from '../../src/model/declarations/shapes.js';
import type { DependencyDeclaration } from '../../src/model/declarations.js';
import { INLINE_MODULE } from '../../src/model/lock.js';
import type { Resolution, ResolvedArtifact } from '../../src/model/resolution.js';
import { type OneOrMany, toList } from '../../src/support/collections.js';
import { TrellisError } from '../../src/support/problem.js';
import type { CommonOptions, Project } from '../shared/project.js';
import { type ResolvedFile, resolvedFiles } from './resolved-files.js';

/** Says which dependencies a task works on. */
export interface DependencySelection<Conf extends string = string> extends CommonOptions {
  /** The configurations to resolve. Default: all. */
  readonly conf?: OneOrMany<Conf>;
  /** Dependencies to resolve on their own, in place of `conf`: a code generator, say. */
  readonly dependencies?: readonly (string | DependencyDeclaration<'default'>)[];
}

/** Takes a call such as `cachepath('compile', 'provided')` to its options form. */
export function toOptions<Options extends DependencySelection>(
  args: readonly (string | Options)[],
): Options | DependencySelection {
  const [first] = args;
  const isOptions = args.length === 1 && typeof first === 'object' && first !== null && !Array.isArray(first);
  // Anything else among the names is reported when `conf` is checked.
  return isOptions ? first : { conf: args.length > 0 ? (args.flat() as string[]) : undefined };
}

/** The tasks that resolve a selection, in its order. */
export function selectedResolutions(project: Project, { conf, dependencies }: DependencySelection): Task<Resolution>[] {
  checkShape(conf, texts, atKey(topPlace(), 'conf'));
  checkShape(dependencies, DEPENDENCY_LIST, atKey(topPlace(), 'dependencies'));
  if (dependencies === undefined) {
    const names = conf === undefined ? project.descriptor.configurations.map(({ name }) => name) : toList(conf);
    return [...new Set(names)].map((name) => project.resolution(name));
  }
  if (conf !== undefined) {
    const fix = "to pick a dependency's own configuration, write { id, conf } in the list";
    throw new TrellisError({ code: 'invalid-build', message: "give either 'conf' or 'dependencies', not both", fix });
  }
  const descriptor = describeModule({ module: INLINE_MODULE, configurations: { default: {} }, dependencies });
  return [project.resolutionOf(descriptor, 'default')];
}

/**
 * An option for a task that passes on where the files lie. The engine knows an upstream file by its name and content
 * alone, so without this a moved project or cache would leave the task fresh with the old paths.
 */
export function placesKey(project: Project, resolutions: readonly Task<Resolution>[]): unknown {
  const { cache, repositories, ivySettings } = resolutions[0]?.definition.options ?? {};
  return { project: pathToFileURL(project.dir).href, cache, repositories, ivySettings };
}

export function selectedFiles(
  context: Pick<TaskContext, 'value'>,
  resolutions: readonly Task<Resolution>[],
  accepts: (artifact: ResolvedArtifact) => boolean,
): ResolvedFile[] {
  return resolutions.flatMap((task) => resolvedFiles(context.value(task))).filter(({ artifact }) => accepts(artifact));
}

/** Ivy's `type` attribute as a test, in which `*` stands for every type. */
export function typeFilter(type: OneOrMany<string>): (artifact: ResolvedArtifact) => boolean {
  const types = new Set(toList(type).flatMap((list) => list.split(',').map((name) => name.trim())));
  return (artifact) => types.has('*') || types.has(artifact.type);
}
