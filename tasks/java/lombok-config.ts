import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathAndParents } from '../../src/support/paths.js';
import type { ToolInputs } from './tool-inputs.js';

/** Adds each lombok.config that applies to the sources or would if it existed, and the files that those import. */
export function addLombokConfigs(inputs: ToolInputs, sources: readonly string[]): void {
  const searched = new Set<string>();
  for (const start of new Set(sources.map(dirname))) {
    for (const folder of pathAndParents(start)) {
      if (searched.has(folder)) break;
      searched.add(folder);
      if (stopsBubbling(readWithImports(inputs, join(folder, 'lombok.config')))) break;
    }
  }
}

function stopsBubbling(text: string): boolean {
  const last = text.match(/^[ \t]*(?:clear[ \t]+)?config\.stopBubbling\b.*/gim)?.at(-1);
  return /=\s*true\s*$/i.test(last ?? '');
}

function readWithImports(inputs: ToolInputs, file: string, seen = new Set<string>()): string {
  if (seen.has(file)) return '';
  seen.add(file);
  const text = inputs.readText(file);
  for (const [, written = ''] of text.matchAll(/^[ \t]*import[ \t]+(.*\S)/gm)) {
    const [name = ''] = written
      .replace(/^~/, () => homedir())
      .replace(/<(.+?)>/g, (_whole, variable: string) => inputs.readVariable(variable) ?? '')
      .split('!');
    const path = resolve(dirname(file), name);
    // A file in an archive can import only from the same archive.
    if (/\.(?:jar|zip)$/i.test(path)) inputs.addPath(path);
    else readWithImports(inputs, path, seen);
  }
  return text;
}
