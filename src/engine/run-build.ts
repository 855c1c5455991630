import { setMaxListeners } from 'node:events';
import { realPath } from '../support/real-path.js';
import type { TaskOutcome } from './events.js';
import { findMissingEdges } from './missing-edges.js';
import { rootDirOf } from './outputs/project-folders.js';
import { createReleaser, withTheirServices } from './releaser.js';
import { Resources } from './resources.js';
import { type Outcomes, runsAlone, schedule } from './scheduler.js';
import type { Steps } from './side-effects.js';
import type { TaskGraph, TaskNode } from './task-graph.js';
import { TaskUpdater, type UpdateOptions } from './task-updater.js';

export interface BuildOptions extends Omit<UpdateOptions, 'resources'> {
  /** Where tasks keep what is to outlive this build. Default: nothing does. */
  readonly resources?: Resources;
  /** The targets in the order asked for. */
  readonly steps?: Steps;
  readonly jobs: number;
  readonly keepGoing: boolean;
}

/** Brings targets up to date. Unless it is a dry run, the caller must hold the lock on the state folder. */
export async function runBuild(
  graph: TaskGraph,
  targets: readonly TaskNode[],
  options: BuildOptions,
): Promise<Outcomes> {
  // Every running task, and each of its requests, listens for the one signal.
  setMaxListeners(0, options.signal);
  const { resources = new Resources({ watching: false }) } = options;
  resources.serve(options);
  const updater = new TaskUpdater(graph, { ...options, resources });
  if (targets[0]) await updater.open(targets[0]);
  const releaseAfter = createReleaser(targets, resources);
  const update = async (node: TaskNode): Promise<TaskOutcome> => {
    const outcome = await updater.update(node);
    await releaseAfter(node, outcome);
    return outcome;
  };
  const outcomes = await schedule(targets, {
    ...options,
    rootDir: realPath(rootDirOf(options.stateDir)),
    update,
    linkLateInputs: (node) => updater.linkLateInputs(node),
  });
  const spared = options.resources ? withTheirServices(targets).map(({ name }) => name) : [];
  if (!resources.watching) await resources.release(resources.holders.filter((name) => !spared.includes(name)));
  await updater.close();
  if (updater.written.size > 0) {
    const parallel = [...outcomes].flatMap(([node, { kind }]) =>
      kind === 'skipped' || runsAlone(node, targets) ? [] : node,
    );
    for (const { reader, warning } of findMissingEdges(parallel, updater.written)) {
      options.listener(reader, { kind: 'warning', problem: warning });
    }
  }
  return outcomes;
}
