import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { TaskContext } from '../../src/engine/task.js';
import { displayPath, pathAndParents } from '../../src/support/paths.js';
import { TrellisError } from '../../src/support/problem.js';
import { type PackageManifest, readPackageManifest } from './package-manifest.js';
import type { PackageManagerName, PackageOptions } from './package-options.js';

const LOCK_FILES: Readonly<Record<PackageManagerName, readonly string[]>> = {
  npm: ['npm-shrinkwrap.json', 'package-lock.json'],
  pnpm: ['pnpm-lock.yaml'],
  yarn: ['yarn.lock'],
};
const SETTINGS_FILES = ['package.json', '.npmrc', '.yarnrc', '.yarnrc.yml', 'pnpm-workspace.yaml', '.pnpmfile.cjs'];
const MANAGERS = Object.keys(LOCK_FILES) as PackageManagerName[];

/** A folder with a package.json, and how its packages are installed. */
export interface PackageProject {
  readonly dir: string;
  readonly manifest: PackageManifest;
  /** The root of its workspace, or else `dir`. The lock file and the settings are there. */
  readonly root: string;
  readonly manager: PackageManagerName;
  /** Yarn 2 and later have flags of their own, and may keep no node_modules. */
  readonly isModernYarn: boolean;
}

export function findPackageProject(context: TaskContext, options: PackageOptions): PackageProject {
  const dir = resolve(context.projectDir, options.cwd ?? '.');
  const manifest = readPackageManifest(join(dir, 'package.json'));
  if (!manifest) {
    throw new TrellisError({
      code: 'not-found',
      message: `${displayPath(context.projectDir, join(dir, 'package.json'))} does not exist`,
      fix: "name the folder of the package.json in 'cwd'",
    });
  }
  const root = (lockFilesAt(dir).some(existsSync) ? dir : pathAndParents(dir).find(isWorkspaceRoot)) ?? dir;
  const declared = String(manifest.packageManager ?? readPackageManifest(join(root, 'package.json'))?.packageManager);
  const manager = options.manager ?? MANAGERS.find((name) => declared.startsWith(`${name}@`)) ?? managerByLock(root);
  const yarnLock = join(root, 'yarn.lock');
  const isModernYarn =
    manager === 'yarn' &&
    (declared.startsWith('yarn@')
      ? !declared.startsWith('yarn@1.')
      : existsSync(yarnLock) && /^__metadata:/m.test(readFileSync(yarnLock, 'utf8')));
  return { dir, manifest, root, manager, isModernYarn };
}

/** Where each manager's lock file would be. */
export function lockFilesAt(folder: string): string[] {
  return Object.values(LOCK_FILES).flatMap((names) => names.map((name) => join(folder, name)));
}

/** Where package.json and each manager's settings would be. */
export function settingsFilesOf({ dir, root }: PackageProject): string[] {
  return [dir, root].flatMap((folder) => SETTINGS_FILES.map((name) => join(folder, name)));
}

export function lockFileOf({ root, manager }: Pick<PackageProject, 'root' | 'manager'>): string | undefined {
  return LOCK_FILES[manager].map((name) => join(root, name)).find(existsSync);
}

function isWorkspaceRoot(folder: string): boolean {
  if (existsSync(join(folder, 'pnpm-workspace.yaml'))) return true;
  return readPackageManifest(join(folder, 'package.json'))?.workspaces !== undefined;
}

function managerByLock(root: string): PackageManagerName {
  const found = MANAGERS.filter((manager) => lockFileOf({ root, manager }));
  if (found.length < 2) return found[0] ?? (existsSync(join(root, 'pnpm-workspace.yaml')) ? 'pnpm' : 'npm');
  throw new TrellisError({
    code: 'conflict',
    message: `${root} has lock files of ${found.join(' and ')}`,
    fix: "delete the one that is not in use, or name the package manager in 'manager'",
  });
}
