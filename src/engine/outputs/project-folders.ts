import { join, sep } from 'node:path';
import { pathAndParents } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import { STATE_FOLDER } from '../state-file.js';

/** The folder, within a project, where nothing is a source. */
const BUILD_FOLDER = 'build';

/** The folder of the root project, whose state folder holds `stateDir`. */
export function rootDirOf(stateDir: string): string {
  return stateDir.slice(0, stateDir.lastIndexOf(sep + STATE_FOLDER + sep)) || sep;
}

/** Tells where a real path lies. A link from `build/` to somewhere else does not make that place part of it. */
export class ProjectFolders {
  /** The real folder of the root project. */
  readonly root: string;
  readonly #buildFolders: ReadonlySet<string>;

  constructor(stateDir: string, projectDirs: Iterable<string>) {
    this.root = realPath(rootDirOf(stateDir));
    this.#buildFolders = new Set(
      Array.from(new Set([this.root, ...projectDirs]), (dir) => join(realPath(dir), BUILD_FOLDER)),
    );
  }

  isInProject(path: string): boolean {
    return path.startsWith(this.root + sep);
  }

  isInBuild(path: string): boolean {
    return pathAndParents(path).some((at) => this.#buildFolders.has(at));
  }
}
