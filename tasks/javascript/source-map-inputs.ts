import { readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { statIfPresent } from '../../src/support/file-status.js';

function locate(address: string, from: string): string[] {
  try {
    return [fileURLToPath(new URL(address, pathToFileURL(from)))];
  } catch {
    return [];
  }
}

/** The sources whose text a map lacks, which esbuild reads from disk. */
function sourcesWithoutText(map: string, from: string): string[] {
  try {
    const { sources, sourcesContent, sourceRoot } = JSON.parse(map);
    const prefix = sourceRoot ? String(sourceRoot).replace(/\/?$/, '/') : '';
    return (sources as string[]).flatMap((name, index) => (sourcesContent?.[index] ? [] : locate(prefix + name, from)));
  } catch {
    // esbuild has warned of it.
    return [];
  }
}

/** What esbuild reads to merge a file's own source map into the bundle's. The metafile lists none of it. */
export function sourceMapInputs(file: string): string[] {
  if (!/\.(?:[cm]?[jt]sx?|css)$/.test(file)) return [];
  const address = [...readFileSync(file, 'utf8').matchAll(/[#@] sourceMappingURL=([^\s*]+)/g)].at(-1)?.[1];
  if (address === undefined) return [];
  const inline = /^data:[^,]*;base64,(.*)/.exec(address)?.[1];
  if (inline) return sourcesWithoutText(Buffer.from(inline, 'base64').toString(), file);
  return locate(address, file).flatMap((map) =>
    statIfPresent(map)?.isFile() ? [map, ...sourcesWithoutText(readFileSync(map, 'utf8'), map)] : [map],
  );
}
