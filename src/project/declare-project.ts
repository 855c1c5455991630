import { dirname, resolve } from 'node:path';
import { type ResolutionEnvironment, resolutionTask } from '../../tasks/dependencies/resolution-task.js';
import { createTasks } from '../../tasks/index.js';
import type { Project } from '../../tasks/shared/project.js';
import { repositoryShape } from '../dependencies/check-repositories.js';
import type { Task } from '../engine/task.js';
import { isUrl } from '../formats/places.js';
import { describeModule } from '../model/declarations/describe-module.js';
import { atKey, type Locate, topPlace } from '../model/declarations/place.js';
import { checkShape, listOf } from '../model/declarations/shape.js';
import type { ModuleDescriptor } from '../model/descriptor.js';
import type { LockUse } from '../model/lock.js';
import type { Resolution } from '../model/resolution.js';
import { getOrCreate } from '../support/collections.js';
import { digest } from '../support/digest.js';
import { type Problem, TrellisError } from '../support/problem.js';
import { explainError } from './build-errors.js';
import { type BuildModule, evaluateBuildModule } from './build-module.js';
import { BuildReads, unrecorded } from './build-reads.js';
import { BuildSources } from './build-sources.js';
import { checkBuild, checkTargets, refusingUnknownTasks } from './check-build.js';
import type { Build } from './define-build.js';
import { readDescriptorFile } from './descriptor-file.js';
import { findLock } from './find-lock.js';
import { ImportedPackages } from './imported-packages.js';
import { inFolder } from './in-folder.js';
import type { ProjectEnvironment, WiredProject } from './loaded-project.js';
import { type PropertyScope, withPropertyScope } from './properties.js';

/** A build file whose top level has run. Its `targets` has not, since that may rest on its siblings. */
export interface DeclaredProject {
  readonly buildFile: string;
  readonly build: Build<string>;
  readonly descriptor: ModuleDescriptor;
  readonly warnings: readonly Problem[];
  readonly resolving: ResolutionEnvironment & { readonly lock: LockUse };
  readonly sources: BuildSources;
  /** Of the build's own code and its packages. */
  readonly codeDigest: string;
  /** Shared by all projects of the build. */
  readonly packages: ImportedPackages;
  readonly reads: BuildReads;
  readonly properties: PropertyScope;
  /** Runs the build's own code: in its folder, with its properties, and with errors placed in its files. */
  within<T>(work: () => T | Promise<T>): Promise<T>;
}

/** A compiled build file, and where its readings are kept. */
export interface PreparedProject {
  readonly buildFile: string;
  readonly stateDir: string;
  readonly module: BuildModule;
}

export async function declareProject(
  { buildFile, stateDir, module }: PreparedProject,
  environment: ProjectEnvironment,
  root?: DeclaredProject,
): Promise<DeclaredProject> {
  const { defines, cacheDir, offline, refresh, onRead } = environment;
  const dir = dirname(buildFile);
  const sources = new BuildSources(module);
  const locate: Locate = (...words) => sources.find(...words);
  const properties: PropertyScope = {
    dir,
    values: new Map(root?.properties.values ?? Object.entries(defines)),
    files: [],
  };
  const packages = root?.packages ?? new ImportedPackages(dir, stateDir, onRead);
  const codeDigest = module.codeDigest + (await packages.digestOf(module.packages));
  const reads = new BuildReads(module, packages, onRead);
  const within: DeclaredProject['within'] = async (work) => {
    try {
      return await inFolder(dir, () => withPropertyScope(properties, async () => work()));
    } catch (error) {
      throw new TrellisError(explainError(error, 'invalid-build', sources), { cause: error });
    } finally {
      for (const file of properties.files) onRead?.(file);
    }
  };

  return within(async () => {
    const build = checkBuild(await reads.record(() => evaluateBuildModule(module)), buildFile, locate);
    const { rules = build.pomFile ? 'maven' : (root?.resolving.rules ?? 'ivy') } = build;
    const inherits = root && build.repositories === undefined && build.ivySettings === undefined;
    const { repositories, ivySettings } = inherits ? rootedRepositories(root.resolving) : build;
    // Sub-projects take the root's, and so must not be the first to find fault with them.
    if (build.projects) checkShape(repositories, listOf(repositoryShape), atKey(topPlace(locate), 'repositories'));
    const variables = { basedir: dir, ...Object.fromEntries(properties.values) };
    const lock = findLock(buildFile, environment.locked ?? false);
    if (lock.strict) onRead?.(lock.file);
    const resolving = { dir, repositories, ivySettings, variables, rules, cacheDir, offline, refresh, locate, lock };
    const descriptorFile = build.ivyFile ?? build.pomFile;
    const described = descriptorFile
      ? await readDescriptorFile(descriptorFile, resolving, stateDir, onRead)
      : { descriptor: describeModule({ ...build, rules }, locate), warnings: [] };
    return { ...described, buildFile, build, resolving, sources, codeDigest, packages, reads, properties, within };
  });
}

/** The root's repositories, with their relative paths still starting at its folder. */
function rootedRepositories({
  dir,
  repositories,
  ivySettings,
}: ResolutionEnvironment): Pick<ResolutionEnvironment, 'repositories' | 'ivySettings'> {
  const whole = (place: string): string => (isUrl(place) || /^~($|[\\/])/.test(place) ? place : resolve(dir, place));
  return {
    repositories: repositories?.map((repository) => ({ ...repository, root: whole(repository.root) })),
    ivySettings: ivySettings && whole(ivySettings),
  };
}

/** Calls the build's `targets`. It must run {@link DeclaredProject.within} the project. */
export function wireProject(
  declared: DeclaredProject,
  resolving: ResolutionEnvironment = declared.resolving,
  resolveWith: typeof resolutionTask = resolutionTask,
): { readonly project: WiredProject; readonly targets: Map<string, Task> } {
  const { buildFile, build, descriptor, warnings, sources, codeDigest, reads, properties } = declared;
  const resolutions = new Map<string, Task<Resolution>>();
  const inlineModules: ModuleDescriptor[] = [];
  const project: Project = {
    dir: resolving.dir,
    environment: resolving,
    descriptor,
    resolution: (name) => getOrCreate(resolutions, name, () => resolveWith(resolving, descriptor, name)),
    resolutionOf: (other, name) => {
      inlineModules.push(other);
      return resolveWith(resolving, other, name);
    },
  };
  const tasks = refusingUnknownTasks(unrecorded(createTasks(project)));
  const returned = reads.record(() => (build.targets ? build.targets(tasks) : {}));
  const targets = checkTargets(returned, (...words) => sources.find(...words));
  const buildCode = digest(JSON.stringify([codeDigest, reads.describe(), [...properties.values].sort()]));
  const { lock } = declared.resolving;
  return { project: { ...project, buildFile, buildCode, resolving, lock, inlineModules, warnings }, targets };
}
