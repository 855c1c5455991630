import { realpathSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { orUndefined } from '../../support/attempt.js';
import { getOrCreate } from '../../support/collections.js';
import { isWithin, sharesTopFolder } from '../../support/paths.js';

export const PACKAGES = 'node_modules';

/** Where an edit could show: folders, each with the names in it that matter. */
export class Places {
  readonly #rootDir: string;
  readonly #whole = new Set<string>();
  readonly #names = new Map<string, Set<string>>();

  constructor(rootDir: string) {
    this.#rootDir = rootDir;
  }

  get folders(): Set<string> {
    return new Set([...this.#whole, ...this.#names.keys()]);
  }

  /** Systems do not always tell the name, and some ignore its case. */
  matters(folder: string, name: string | undefined): boolean {
    return !name || this.#whole.has(folder) || (this.#names.get(folder)?.has(name.toLowerCase()) ?? false);
  }

  /** Whether all that matters to `other` matters here too. */
  covers(other: Places): boolean {
    const hasNames = ([folder, names]: [string, Set<string>]): boolean =>
      [...names].every((name) => this.matters(folder, name));
    return [...other.#whole].every((folder) => this.#whole.has(folder)) && [...other.#names].every(hasNames);
  }

  /** Every entry of a folder, but nothing below those. */
  addFolder(folder: string): void {
    this.#whole.add(this.#packagesAround(folder) ?? folder);
  }

  /** One path, which need not exist, and what it leads to if links are on the way. */
  addPath(path: string): void {
    const packages = this.#packagesAround(path);
    if (packages && realPathIfPresent(packages)) this.#whole.add(packages);
    this.#addWay(packages ?? path);
    const real = realPathIfPresent(path);
    if (real && real !== path && !this.#packagesAround(real)) this.#addWay(real);
  }

  /** A folder hears nothing when one above it is renamed, so each step is watched, from the nearest folder that holds the project. */
  #addWay(path: string): void {
    // System folders, such as those of /usr/share/maven-repo, are not renamed.
    const isSystemPath = !sharesTopFolder(path, this.#rootDir);
    for (let at = path; dirname(at) !== at && at !== this.#rootDir; at = dirname(at)) {
      const [folder, name] = [dirname(at), basename(at).toLowerCase()];
      if (!this.#names.has(folder) && !realPathIfPresent(folder)) continue;
      getOrCreate(this.#names, folder, () => new Set<string>()).add(name);
      if (isSystemPath || isWithin(folder, this.#rootDir)) return;
    }
  }

  /** Installed packages are too many to watch. An install shows in the folder that holds them. */
  #packagesAround(path: string): string | undefined {
    if (!path.includes(PACKAGES)) return undefined;
    const steps = relative(this.#rootDir, path).split(sep);
    const at = steps.indexOf(PACKAGES);
    if (at < 0) return undefined;
    const way = steps.slice(0, at + 1).join(sep);
    return resolve(this.#rootDir, way);
  }
}

function realPathIfPresent(path: string): string | undefined {
  return orUndefined(() => realpathSync.native(path));
}
