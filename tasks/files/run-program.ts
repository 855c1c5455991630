import { existsSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import type { ProcessOptions, TaskContext } from '../../src/engine/task.js';
import { findProgram, pathFolders } from '../../src/support/find-program.js';
import { isWithin, pathAndParents, toPosixPath } from '../../src/support/paths.js';
import { type Problem, TrellisError } from '../../src/support/problem.js';
import type { ExecOptions } from '../exec.js';
import { installedManifests } from '../javascript/installed-packages.js';
import { batchInvocation } from './batch-file.js';

function cannotRun(command: string, cwd: string): Problem {
  if (basename(command) !== command && existsSync(resolve(cwd, command))) {
    return {
      code: 'task-failed',
      message: `${command} is not a program that can be run`,
      fix: "make it executable (chmod +x), or name its interpreter as 'command' and put the script in 'args'",
    };
  }
  const fix = /\s/.test(command)
    ? "no shell splits the command: name only the program in 'command', and put the rest in 'args'"
    : 'check its spelling, or install it in node_modules or on the PATH';
  return { code: 'missing-tool', message: `the program '${command}' was not found`, fix };
}

function locate(command: string, cwd: string, folders: readonly string[]): string {
  const path = resolve(cwd, command);
  const found =
    basename(command) === command ? findProgram(command, folders) : findProgram(basename(path), [dirname(path)]);
  if (found === undefined) throw new TrellisError(cannotRun(command, cwd));
  return found;
}

/** A package's launcher is often the same from one version to the next, but its manifest never is. Nor are those of its packages. */
function packageManifests(program: string): string[] {
  const [, packageDir] =
    /^(.*\/node_modules\/(?:@[^/]+\/)?[^./][^/]*)\//.exec(toPosixPath(realpathSync(program))) ?? [];
  return packageDir
    ? [join(packageDir, 'package.json'), ...installedManifests(resolve(packageDir), { dev: false, transitive: true })]
    : [];
}

/** The arguments for `exec`. */
export interface Launch {
  readonly command: string;
  readonly args: readonly string[];
  readonly options: ProcessOptions;
}

export async function runProgram(context: TaskContext, options: ExecOptions): Promise<void> {
  const launch = prepareLaunch(context, options);
  await context.exec(launch.command, launch.args, launch.options);
}

/** Finds the program, and adds it to the task's inputs if it is the project's own. */
export function prepareLaunch(context: TaskContext, options: ExecOptions): Launch {
  const cwd = resolve(context.projectDir, options.cwd ?? '.');
  const packageBins = [cwd, context.projectDir]
    .flatMap(pathAndParents)
    .map((folder) => join(folder, 'node_modules', '.bin'));
  const folders = [...new Set(packageBins.filter(existsSync)), ...pathFolders({ ...process.env, ...options.env })];
  const program = locate(
    options.command,
    cwd,
    folders.map((folder) => resolve(cwd, folder)),
  );
  // An edited script or an upgraded package runs the task again.
  if (isWithin(context.projectDir, program) || packageBins.includes(dirname(program))) {
    for (const path of [program, ...packageManifests(program)]) context.addInput(path);
  }

  const args = options.args ?? [];
  const isBatchFile = process.platform === 'win32' && /\.(?:cmd|bat)$/i.test(program);
  const invocation = isBatchFile ? batchInvocation(program, args) : { command: program, args, env: {} };
  // As under `npm run`, the program finds the project's other tools too.
  const env = { ...options.env, ...invocation.env, PATH: folders.join(delimiter) };
  return { command: invocation.command, args: invocation.args, options: { cwd, env } };
}
