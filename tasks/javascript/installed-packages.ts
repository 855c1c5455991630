import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { packageCandidates } from '../../src/support/package-folders.js';
import { isPackageName, type PackageManifest, parsePackageManifest, tableOf } from './package-manifest.js';

/** The places where a package is not, then its manifest. It is empty if the package is not installed. */
function lookUp(name: string, from: string): string[] {
  const places = packageCandidates(name, from).map((folder) => join(folder, 'package.json'));
  return places.slice(0, places.findIndex(existsSync) + 1);
}

function manifestIn(folder: string): PackageManifest | undefined {
  const path = join(folder, 'package.json');
  try {
    return parsePackageManifest(readFileSync(path, 'utf8'), path);
  } catch {
    // Whether that matters is for the program to say.
    return undefined;
  }
}

/** Optional dependencies are left out, because they differ between systems. */
function lookUpAll(folder: string, fields: readonly string[]): string[][] {
  const manifest = manifestIn(folder);
  const optional = tableOf(manifest, 'optionalDependencies');
  const names = fields.flatMap((field) => Object.keys(tableOf(manifest, field)));
  return names.filter((name) => isPackageName(name) && !(name in optional)).map((name) => lookUp(name, folder));
}

const NEEDED_TO_RUN = ['dependencies', 'peerDependencies'];

/** The paths that show which versions of a package's dependencies are installed. */
export function installedManifests(
  folder: string,
  { dev, transitive }: { readonly dev: boolean; readonly transitive: boolean },
): Set<string> {
  const paths = new Set<string>();
  const packages = new Set([folder]);
  for (const each of packages) {
    for (const tried of lookUpAll(
      each,
      dev && each === folder ? [...NEEDED_TO_RUN, 'devDependencies'] : NEEDED_TO_RUN,
    )) {
      for (const path of tried) paths.add(path);
      const manifest = tried.at(-1);
      if (manifest && transitive) packages.add(realpathSync(join(manifest, '..')));
    }
  }
  return paths;
}
