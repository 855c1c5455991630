import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { TaskContext } from '../../src/engine/task.js';
import { digest } from '../../src/support/digest.js';
import { runProgram } from '../files/run-program.js';
import type { InstalledPackages, NpmInstallOptions } from '../npm-install.js';
import {
  findPackageProject,
  lockFileOf,
  lockFilesAt,
  type PackageProject,
  settingsFilesOf,
} from './package-manager.js';
import { tableOf } from './package-manifest.js';

/** Each manager's own record in node_modules, which changes when someone installs by hand. */
const MANAGER_RECORDS = ['.package-lock.json', '.pnpm/lock.yaml', '.yarn-integrity', '.yarn-state.yml'];

export async function installPackages(context: TaskContext, options: NpmInstallOptions): Promise<InstalledPackages> {
  const project = findPackageProject(context, options);
  const { dir, root, manager } = project;
  const lockBefore = lockFileOf(project);
  const args = [...installArguments(project, lockBefore !== undefined), ...(options.args ?? [])];
  await runProgram(context, { command: manager, args, cwd: dir, env: options.env });

  const lockFile = lockFileOf(project);
  const tarballs = localTarballs(project);
  const settings = [...settingsFilesOf(project), join(homedir(), '.npmrc')];
  // A lock file that this run wrote is checked as one of the task's files.
  const locks = lockFilesAt(root).filter((path) => path !== lockFile || path === lockBefore);
  for (const path of [...settings, ...locks, ...tarballs]) context.addInput(path);
  for (const path of MANAGER_RECORDS.map((name) => join(dir, 'node_modules', name))) {
    if (existsSync(path)) context.addOutput(path);
  }

  const [marker] = context.outputs as [string];
  const sources = [join(dir, 'package.json'), ...tarballs].map((path) => digest(readFileSync(path)));
  // The arguments may hold a secret.
  const key = digest(JSON.stringify([sources, options.args ?? [], options.env?.NODE_ENV ?? process.env.NODE_ENV]));
  // With nothing to install, the package manager may leave no node_modules.
  mkdirSync(dirname(marker), { recursive: true });
  writeFileSync(marker, `${JSON.stringify({ version: 1, manager, key })}\n`);
  return { manager, marker, lockFile };
}

/** With a lock file, the manager installs just what that says, and fails rather than change it. */
export function installArguments(project: Pick<PackageProject, 'manager' | 'isModernYarn'>, locked: boolean): string[] {
  switch (project.manager) {
    case 'npm':
      return [locked ? 'ci' : 'install', '--no-audit', '--no-fund'];
    case 'pnpm':
      // It has no terminal on which to ask.
      return ['install', locked ? '--frozen-lockfile' : '--no-frozen-lockfile', '--config.confirmModulesPurge=false'];
    case 'yarn':
      if (project.isModernYarn) return ['install', locked ? '--immutable' : '--no-immutable'];
      return ['install', '--non-interactive', ...(locked ? ['--frozen-lockfile'] : [])];
  }
}

function localTarballs({ dir, manifest }: PackageProject): string[] {
  return ['dependencies', 'devDependencies', 'optionalDependencies']
    .flatMap((field) => Object.values(tableOf(manifest, field)))
    .flatMap((range) => /^file:(.+)/.exec(String(range))?.[1] ?? [])
    .map((path) => resolve(dir, path))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}
