import { join, sep } from 'node:path';
import { pathAndParents } from './paths.js';

export const PACKAGES = 'node_modules';

/** Where Node looks for the package of an import, in order. */
export function packageCandidates(specifier: string, from: string): string[] {
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;
  const tail = join(PACKAGES, name);
  return pathAndParents(from)
    .filter((folder) => !folder.endsWith(sep + PACKAGES))
    .map((folder) => (folder.endsWith(sep) ? folder : folder + sep) + tail);
}

/** The folder of the installed package that a file belongs to. */
export function packageAround(path: string): string | undefined {
  return /^.*[/\\]node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/.exec(path)?.[0];
}
