import { realpathSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { orUndefined } from '../../support/attempt.js';
import { STATE_FOLDER } from '../state-file.js';

/** The folder, within a project, where nothing is a source. */
const BUILD_FOLDER = 'build';

/** A path with every link resolved, as far as it exists. */
export function realPath(path: string): string {
  return orUndefined(() => realpathSync.native(path)) ?? realEntry(path);
}

/** The same, except that a link at the end stays a link. */
export function realEntry(path: string): string {
  return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
}

/** The path and each folder above it, nearest first. */
export function* pathAndParents(path: string): Generator<string> {
  for (let at = path; ; at = dirname(at)) {
    yield at;
    if (dirname(at) === at) return;
  }
}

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
    this.#buildFolders = new Set(Array.from(new Set(projectDirs), (dir) => join(realPath(dir), BUILD_FOLDER)));
  }

  isInProject(path: string): boolean {
    return path.startsWith(this.root + sep);
  }

  isInBuild(path: string): boolean {
    for (const at of pathAndParents(path)) if (this.#buildFolders.has(at)) return true;
    return false;
  }
}
