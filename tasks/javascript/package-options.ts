import { choice, text } from '../../src/model/declarations/shape.js';
import { argumentList, namedValues } from '../shared/check-values.js';
import type { CommonOptions } from '../shared/project.js';

export type PackageManagerName = 'npm' | 'pnpm' | 'yarn';

/** The options of every task that runs a program for a package. */
export interface PackageOptions extends CommonOptions {
  /** The folder of the package.json. Default: the project's. */
  readonly cwd?: string;
  /** More arguments, each passed as it is. */
  readonly args?: readonly string[];
  /** Variables to add to the environment, or with `undefined` to remove from it. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The package manager. Default: the one that package.json's `packageManager` or the lock file shows, else npm. */
  readonly manager?: PackageManagerName;
}

export const PACKAGE_OPTIONS = { cwd: 'optional', args: 'optional', env: 'optional', manager: 'optional' } as const;

export const PACKAGE_SHAPES = {
  cwd: text,
  args: argumentList,
  env: namedValues,
  manager: choice('npm', 'pnpm', 'yarn'),
} as const;

/** Those options as a task's own. Entries keep a variable that is to be removed. */
export function packageSettings({ cwd, args, env, manager }: PackageOptions): Record<string, unknown> {
  return { cwd, args, manager, env: Object.entries(env ?? {}) };
}

/** The variables that Node, a package manager's `run` and Vite read by themselves. */
export const RUN_VARIABLES =
  /^(?:NODE_(?:ENV|OPTIONS|PATH)|npm_config_(?:node.options|script.shell|ignore.scripts)|VITE_.*)$/i;

/** The variables that match and that the program inherits. One that is not set leaves no trace in a key. */
export function packageEnvInputs({ env = {} }: PackageOptions, ...patterns: readonly RegExp[]): string[] {
  const isRead = (name: string): boolean => !(name in env) && patterns.some((pattern) => pattern.test(name));
  return Object.keys(process.env).filter(isRead).sort();
}
