import { dirname } from 'node:path';
import { createTaskGraph } from '../engine/task-graph.js';
import { toList } from '../support/collections.js';
import { explainError } from './build-errors.js';
import { prepareBuildModule } from './build-module.js';
import { type DeclaredProject, declareProject, wireProject } from './declare-project.js';
import { possibleRoots, requireBuildFile } from './find-build-file.js';
import { requireLock } from './find-lock.js';
import { loadHistory } from './load-history.js';
import type { LoadedProject, ProjectEnvironment } from './loaded-project.js';
import { openStateDir } from './state-folder.js';

/**
 * Compiles, evaluates and checks the build file, and wires its tasks to its dependencies. It runs no task.
 * A sub-project is always loaded with its whole build, so that its tasks and records are the same from any folder.
 */
export function loadProject(environment: ProjectEnvironment): Promise<LoadedProject> {
  return loadHistory.track(() => loadBuild(environment), environment.onRead !== undefined);
}

async function loadBuild(environment: ProjectEnvironment): Promise<LoadedProject> {
  const buildFile = requireBuildFile(environment);
  // The line of the build file must stay on the stack of an error from deep within a task's checks.
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, 30);

  for (const file of possibleRoots(buildFile)) {
    const loaded = await loadWithSubProjects(await declareRoot(file, environment), buildFile, environment);
    if (loaded) return loaded;
  }
  const root = await declareRoot(buildFile, environment);
  return (await loadWithSubProjects(root, buildFile, environment)) ?? loadAlone(root);
}

async function declareRoot(buildFile: string, environment: ProjectEnvironment): Promise<DeclaredProject> {
  environment.onRead?.(buildFile);
  const stateDir = openStateDir(buildFile);
  const module = await prepareBuildModule(buildFile, stateDir, environment.onRead);
  return declareProject({ buildFile, stateDir, module }, environment);
}

async function loadWithSubProjects(
  root: DeclaredProject,
  buildFile: string,
  environment: ProjectEnvironment,
): Promise<LoadedProject | undefined> {
  if (root.build.projects === undefined) return undefined;
  return (await import('./many/load-projects.js')).loadProjects(root, buildFile, environment);
}

function loadAlone(declared: DeclaredProject): Promise<LoadedProject> {
  requireLock(declared.resolving.lock);
  return declared.within(() => {
    const { project, targets } = wireProject(declared);
    const graph = createTaskGraph(project.dir, targets);
    return {
      ...project,
      ...graph,
      rootDir: dirname(declared.buildFile),
      stateDir: openStateDir(declared.buildFile),
      outputCache: declared.build.outputCache,
      projects: [project],
      findTargets: (word) => toList(graph.targets.get(word)),
      explain: (error, task) => explainError(error, 'task-failed', declared.sources, task),
    };
  });
}
