import { existsSync, readdirSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { TaskContext } from '../../src/engine/task.js';
import { findProgram } from '../../src/support/find-program.js';
import { pathAndParents } from '../../src/support/paths.js';
import { TrellisError } from '../../src/support/problem.js';
import { nearestName, suggestName } from '../../src/support/suggest.js';
import { runProgram } from '../files/run-program.js';
import { installedManifests } from './installed-packages.js';
import {
  findPackageProject,
  lockFileOf,
  lockFilesAt,
  type PackageProject,
  settingsFilesOf,
} from './package-manager.js';
import { tableOf } from './package-manifest.js';
import type { PackageOptions } from './package-options.js';

/** Vite, and Vitest through it, load these. So do many other bundlers. */
const ENV_FILES = ['', '.development', '.production', '.test'].flatMap((mode) => [`.env${mode}`, `.env${mode}.local`]);

/** The project, of which the settings, the lock file and the packages count as inputs without being named. */
function openProject(context: TaskContext, options: PackageOptions): PackageProject {
  const project = findPackageProject(context, options);
  const paths = [
    ...settingsFilesOf(project),
    ...lockFilesAt(project.root),
    ...[...ENV_FILES, ...readdirSync(project.dir).filter((name) => name.startsWith('.env.'))].map((name) =>
      join(project.dir, name),
    ),
    // A lock file names the packages further down, of which there may be thousands.
    ...installedManifests(project.dir, { dev: true, transitive: !lockFileOf(project) }),
    ...preloadedFiles(project.dir, { ...process.env, ...options.env }.NODE_OPTIONS),
  ];
  for (const path of paths) context.addInput(path);
  return project;
}

/** The files that `NODE_OPTIONS` has Node load first. */
function preloadedFiles(cwd: string, nodeOptions = ''): string[] {
  const flags = /(?:^|\s)(?:-r|--require|--import|--(?:experimental-)?loader)[=\s]+(?:"([^"]+)"|(\S+))/g;
  const names = [...nodeOptions.matchAll(flags)].map(([, quoted, bare]) => quoted ?? bare ?? '');
  return names
    .filter((name) => name.startsWith('.') || isAbsolute(name))
    .flatMap((name) => {
      const path = resolve(cwd, name);
      return existsSync(path) ? [path] : [path, `${path}.js`];
    });
}

export async function runScript(context: TaskContext, script: string, options: PackageOptions): Promise<void> {
  const { dir, manifest, manager } = openProject(context, options);
  const scripts = Object.keys(tableOf(manifest, 'scripts'));
  if (!scripts.includes(script)) {
    const fix = suggestName(script, scripts) ?? "add it under 'scripts'";
    throw new TrellisError({ code: 'not-found', message: `package.json has no script '${script}'`, fix });
  }
  const { args = [], env } = options;
  // Only npm takes the flags after the script's name for its own.
  const rest = manager === 'npm' && args.length > 0 ? ['--', ...args] : args;
  await runProgram(context, { command: manager, args: ['run', script, ...rest], cwd: dir, env });
}

export async function runBinary(context: TaskContext, bin: string, options: PackageOptions): Promise<void> {
  const { args = [], env } = options;
  const cwd = resolve(context.projectDir, options.cwd ?? '.');
  const project = existsSync(join(cwd, 'package.json')) ? openProject(context, options) : undefined;
  const folders = pathAndParents(cwd).map((folder) => join(folder, 'node_modules', '.bin'));
  if (findProgram(bin, folders)) return runProgram(context, { command: bin, args, cwd, env });
  if (project?.isModernYarn) {
    return runProgram(context, { command: 'yarn', args: ['run', '--binaries-only', bin, ...args], cwd, env });
  }
  const installed = folders.filter(existsSync).flatMap((folder) => readdirSync(folder));
  const nearest = nearestName(bin, installed);
  throw new TrellisError({
    code: 'missing-tool',
    message: `no installed package provides '${bin}'`,
    fix: nearest
      ? `did you mean '${nearest}'?`
      : "add its package to package.json, and put an npmInstall task among this task's inputs",
  });
}
