import { join } from 'node:path';
import type { FileSource, Task } from '../src/engine/task.js';
import {
  PACKAGE_OPTIONS,
  PACKAGE_SHAPES,
  type PackageManagerName,
  type PackageOptions,
  packageEnvInputs,
  packageSettings,
} from './javascript/package-options.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { Project } from './shared/project.js';

export interface NpmInstallOptions extends PackageOptions {
  /** Other files and tasks that the installation reads, such as patches or an `npmPack` task. */
  readonly inputs?: FileSource;
}

/** The value of an `npmInstall` task. */
export interface InstalledPackages {
  /** The package manager that did it. */
  readonly manager: PackageManagerName;
  /** @internal The file in node_modules that says what was installed. */
  readonly marker: string;
  /** The lock file, unless the package manager wrote none. */
  readonly lockFile?: string;
}

export const NPM_INSTALL_OPTIONS = {
  ...PACKAGE_OPTIONS,
  inputs: 'optional',
} as const satisfies OptionList<NpmInstallOptions>;

/** Those that decide which packages are installed, and how. npm omits development packages by `NODE_ENV` too. */
const INSTALL_VARIABLES =
  /^(?:NODE_ENV|(?:p?npm_config|yarn)_(?:omit|include|only|production|optional|ignore.(?:scripts|optional)|legacy.peer.deps|install.(?:strategy|links)|node.linker|os|cpu|libc))$/i;

/** Installs npm packages. It stands for its lock file and a marker, so that nothing ever reads all of node_modules. */
export function npmInstall(_project: Project, options: NpmInstallOptions = {}): Task<InstalledPackages> {
  checkValues(options, PACKAGE_SHAPES);
  return builtInTask<InstalledPackages>('npmInstall', options, {
    description: 'Install the npm packages',
    inputs: options.inputs ?? [],
    outputs: join(options.cwd ?? '.', 'node_modules', '.trellis-install'),
    options: packageSettings(options),
    envInputs: packageEnvInputs(options, INSTALL_VARIABLES),
    // Native add-ons are built for one version of Node, on one system.
    tools: () => ({ node: `${process.versions.modules} ${process.platform} ${process.arch}` }),
    files: ({ marker, lockFile }) => (lockFile ? [marker, lockFile] : [marker]),
    run: async (context) => (await import('./javascript/install-packages.js')).installPackages(context, options),
  });
}
