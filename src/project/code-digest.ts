import { pathToFileURL } from 'node:url';
import { digest } from '../support/digest.js';
import { packageAround } from '../support/package-folders.js';
import { toPosixPath } from '../support/paths.js';

/** The ways for code to learn where it lies, besides those that are compiled into paths. */
const READS_OWN_PATH = /\bprocess\.cwd\b|\bimport\.meta\b(?<!trellis\$require\(import\.meta)/;

/**
 * A digest of a compiled build file. Where its packages are installed does not count. Where the project lies counts
 * only if the code can tell, since it may then write that into an output.
 */
export function digestCode(code: string, packageEntries: readonly string[], dir: string): string {
  let text = code;
  packageEntries.forEach((entry, index) => {
    const name = `${index}:${toPosixPath(entry.slice(packageAround(entry)?.length))}`;
    for (const form of [pathToFileURL(entry).href, entry]) text = text.replaceAll(JSON.stringify(form), () => name);
  });
  return digest(READS_OWN_PATH.test(code) ? `${text}\n${dir}` : text);
}
