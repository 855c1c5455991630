import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import type { TaskListener } from '../engine/events.js';
import { Resources } from '../engine/resources.js';
import { type BuildOptions, runBuild } from '../engine/run-build.js';
import { type Outcomes, succeeded } from '../engine/scheduler.js';
import type { Steps } from '../engine/side-effects.js';
import { DEFAULT_TARGET, type TaskNode } from '../engine/task-graph.js';
import { inFolder } from '../project/in-folder.js';
import type { LoadedProject } from '../project/loaded-project.js';
import { outputCacheSettings } from '../project/output-cache/settings.js';
import { withProjectLock } from '../project/state-folder.js';
import { BuildReporter } from '../report/build-reporter.js';
import { showProblems } from '../report/problems.js';
import { writeFileAtomically } from '../support/atomic-file.js';
import { untilAborted } from '../support/pause.js';
import { nearestName, suggestName } from '../support/suggest.js';
import { CODE_VERSION } from '../support/version.js';
import type { Command, ExitStatus, Invocation } from './command.js';
import { COMMANDS } from './commands.js';
import { type Flags, usageError } from './flags.js';
import { catchSignalsOnly, catchSignalsWithWatchdog, startWatchdogAndWait } from './signals.js';
import type { Plan, WatchOptions } from './watch.js';

const FLAGS = {
  jobs: { short: 'j', value: 'N', help: 'run at most N tasks at once (default: one a processor, and at least 2)' },
  continue: { help: 'after a failure, still run whatever does not need the failed task' },
  'dry-run': { short: 'n', help: 'list the tasks that would run, and run none' },
  watch: { short: 'w', help: 'build again whenever an input changes, until Ctrl-C' },
  dependents: { help: 'also run each target in the projects that depend on its own' },
  force: { help: 'run tasks even if they are up to date or cached' },
  explain: { help: 'say why each task runs' },
  profile: { value: 'FILE', help: 'write a Chrome trace of the build' },
} as const satisfies Flags;

/** Runs targets. It has no name of its own: it is what `trellis` does with a word that is no command. */
export const command: Command<typeof FLAGS> = {
  usage: '[TARGET]... [FLAG]...',
  flags: FLAGS,
  async run(invocation): Promise<ExitStatus> {
    const { flags, words, rest, environment, terminal, signal } = invocation;
    const jobs = parseJobs(flags.jobs);
    const names = [...words, ...rest];
    const plan = (project: LoadedProject): Plan => {
      const targets = selectTargets(names, project, flags.dependents);
      showProblems(terminal, 'warning', project.warnings);
      return { project, targets };
    };
    let builds = 0;
    const build: WatchOptions['build'] = (planned, options) => {
      // An edit that was made a moment ago is in nobody else's cache, and is of no use to them.
      const useRemote = builds++ === 0 && !environment.offline;
      const openStores = storeOpener(planned.project, useRemote, invocation);
      const steps = selectSteps(names, planned.project, flags.dependents);
      const run = (observer?: TaskListener): Promise<Outcomes> =>
        buildOnce(planned, invocation, { jobs, steps, openStores, ...options }, observer);
      return flags.profile ? profiled(resolve(environment.cwd, flags.profile), builds === 1, run) : run();
    };
    if (!flags.watch) return buildAndServe(plan(await invocation.project()), build, invocation);

    if (flags['dry-run']) throw usageError('--watch and --dry-run do not go together', 'leave one out');
    startWatchdogAndWait();
    const { watch } = await import('./watch.js');
    await watch({ environment, terminal, signal, plan, build });
    return 130;
  },
};

function storeOpener(
  { outputCache, stateDir }: LoadedProject,
  useRemote: boolean,
  { environment: { cacheDir }, signal }: Invocation<typeof FLAGS>,
): BuildOptions['openStores'] {
  const { bytes, remote } = outputCacheSettings(outputCache);
  return async () => {
    catchSignalsOnly();
    const { openStores } = await import('../project/output-cache/stores.js');
    return openStores({ bytes, remote: useRemote ? remote : undefined }, { cacheDir, stateDir, signal });
  };
}

async function buildOnce(
  { project, targets }: Plan,
  { flags, environment, terminal, signal }: Invocation<typeof FLAGS>,
  options: Partial<BuildOptions> & Pick<BuildOptions, 'jobs'>,
  observer?: TaskListener,
): Promise<Outcomes> {
  const { continue: keepGoing = false, 'dry-run': dryRun = false, force = false, explain = false } = flags;
  const reporter = new BuildReporter(terminal, { explain, cwd: environment.cwd, problemsOf: project.explain });
  const listener: TaskListener = (node, event) => {
    if (event.kind === 'started') {
      if (node.task.definition.version === CODE_VERSION) catchSignalsOnly();
      else startWatchdogAndWait();
    }
    observer?.(node, event);
    reporter.report(node, event);
  };
  const { stateDir, buildCode } = project;
  const build = (): Promise<Outcomes> =>
    inFolder(project.rootDir, () =>
      runBuild(project, targets, { stateDir, buildCode, keepGoing, dryRun, force, signal, listener, ...options }),
    );
  const onWait = ({ pid }: { pid: number }): void => {
    catchSignalsWithWatchdog();
    terminal.err(`waiting for another build in this folder (process ${pid})`);
  };
  const outcomes = await (dryRun ? build() : withProjectLock(project.rootDir, build, { signal, onWait }));
  reporter.summarise(outcomes, signal.aborted);
  return outcomes;
}

async function profiled(
  file: string,
  isFirst: boolean,
  build: (observer: TaskListener) => Promise<Outcomes>,
): Promise<Outcomes> {
  const profile = new (await import('../report/profile.js')).Profile();
  const outcomes = await build((node, event) => profile.record(node, event));
  await writeFileAtomically(file, profile.toTrace(isFirst));
  return outcomes;
}

/** Builds once. Services among the targets then stay, with the lock let go, until Ctrl-C or until one dies. */
async function buildAndServe(
  plan: Plan,
  build: WatchOptions['build'],
  { terminal, signal }: Invocation<typeof FLAGS>,
): Promise<ExitStatus> {
  const resources = new Resources({ watching: false });
  try {
    const outcomes = await build(plan, { resources });
    const isSound = (): boolean => [...outcomes.values()].every(succeeded) && !resources.lost.aborted;
    if (resources.holders.length > 0 && isSound() && !signal.aborted) {
      terminal.err(terminal.style.dim(`${resources.holders.join(', ')}: running; Ctrl-C stops`));
      await untilAborted(signal, resources.lost);
    }
    if (signal.aborted) return 130;
    return isSound() ? 0 : 1;
  } finally {
    await resources.release();
  }
}

function parseJobs(text: string | undefined): number {
  if (text === undefined) return Math.max(2, availableParallelism());
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw usageError(`--jobs needs a whole number from 1 up, not '${text}'`, 'write --jobs 4');
}

export function selectTargets(names: readonly string[], project: LoadedProject, dependents = false): TaskNode[] {
  return selectSteps(names, project, dependents).flat();
}

function selectSteps(names: readonly string[], { targets, findTargets }: LoadedProject, dependents = false): Steps {
  const declared = [...targets.keys()];
  if (names.length === 0 && findTargets(DEFAULT_TARGET, { dependents }).length === 0) {
    const fix =
      declared.length > 0 ? `name one of: ${declared.join(', ')}` : 'return some from targets in the build file';
    throw usageError(`no target was named, and the build has none called '${DEFAULT_TARGET}'`, fix);
  }
  return (names.length > 0 ? names : [DEFAULT_TARGET]).map((name) => {
    const found = findTargets(name, { dependents });
    if (found.length > 0) return found;
    if (COMMANDS.has(name)) throw usageError(`'${name}' is a command, not a target`, `run 'trellis ${name}' by itself`);
    const plain = declared.map((each) => each.slice(each.lastIndexOf(':') + 1));
    const nearest = nearestName(name, [...plain, ...declared, ...COMMANDS.keys()]);
    throw usageError(`there is no target '${name}'`, suggestName(name, nearest ? [nearest] : declared));
  });
}
