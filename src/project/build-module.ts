import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readState } from '../engine/state-file.js';
import * as api from '../index.js';
import { writeFileAtomically } from '../support/atomic-file.js';
import { getOrCreate } from '../support/collections.js';
import { digest } from '../support/digest.js';
import { importModule } from '../support/import-module.js';
import { ABSENT, type Aspect, isUnchanged, type PathRead, pathState } from '../support/path-state.js';
import { isWithin } from '../support/paths.js';
import { undefinedIfMissing } from '../support/system-error.js';
import { CODE_VERSION } from '../support/version.js';
import { unrecorded } from './build-reads.js';
import type { PackageImport } from './imported-packages.js';

/** A build file compiled for Node. It is kept until a file that went into it changes, so most runs need no esbuild. */
export interface BuildModule {
  /** The compiled file. Its source map has the same name and `.map`. */
  readonly path: string;
  /** The files of the build's own code, the build file first. */
  readonly sources: readonly string[];
  /** Changes with the code, but not with comments, nor with the project's place unless the code holds it. */
  readonly codeDigest: string;
  readonly packages: readonly PackageImport[];
  /** Whether the code has no way to reach Node's modules or a package, and so reads no file. */
  readonly isSelfContained: boolean;
  /** The files that were compiled, and every path that decided where an import leads. */
  readonly inputs: readonly PathRead[];
  readonly compiler: string;
  /** The compiled file before this one. */
  readonly replaced?: string;
}

const API_SYMBOL = 'trellis.api';
/** Trellis run from source has no version of its own to tell an older shape of {@link BuildModule} by. */
const FORMAT = 2;
const COMPILER = [FORMAT, CODE_VERSION, process.version, ...Object.keys(api)].join(' ');

export async function prepareBuildModule(
  buildFile: string,
  stateDir: string,
  onRead?: (path: string) => void,
): Promise<BuildModule> {
  const folder = join(stateDir, 'compiled');
  const index = join(folder, 'index.json');
  const kept = readState<BuildModule>(index);
  if (kept && isCurrent(kept, buildFile)) {
    if (onRead) for (const input of kept.inputs) if (isWorthWatching(input, kept.sources)) onRead(input[1]);
    // It may hold a password that has since been taken out of the build file.
    if (kept.replaced && existsSync(kept.replaced)) removeCompiled(folder, [kept.path]);
    return kept;
  }

  const compiled = await compile(buildFile, folder, onRead);
  const replaced = kept?.path === compiled.path ? undefined : kept?.path;
  await writeFileAtomically(index, JSON.stringify({ ...compiled, replaced }));
  // The one just replaced stays for now, since a build that started a moment ago may be about to import it.
  removeCompiled(folder, [compiled.path, replaced]);
  return compiled;
}

function removeCompiled(folder: string, inUse: readonly (string | undefined)[]): void {
  for (const name of readdirSync(folder).filter((entry) => /\.[cm]js(?:\.map)?$/.test(entry))) {
    if (!inUse.includes(join(folder, name.replace(/\.map$/, '')))) rmSync(join(folder, name), { force: true });
  }
}

let evaluations = 0;

/** Runs the build file's top level afresh, and returns its default export. */
export async function evaluateBuildModule({ path, isSelfContained }: BuildModule): Promise<unknown> {
  Object.assign(globalThis, { [Symbol.for(API_SYMBOL)]: isSelfContained ? api : unrecorded(api) });
  const exports = path.endsWith('.cjs')
    ? requireAfresh(path)
    : await importModule(`${pathToFileURL(path).href}?${evaluations++}`);
  return (exports as { default?: unknown }).default;
}

function requireAfresh(path: string): unknown {
  const load = createRequire(path);
  delete load.cache[load.resolve(path)];
  return load(path);
}

function isCurrent({ compiler, sources, path, inputs }: BuildModule, buildFile: string): boolean {
  if (compiler !== COMPILER || sources[0] !== buildFile || !existsSync(path)) return false;
  return inputs.every(isUnchanged);
}

/** A search for a settings file or a package goes up to the root, through folders that are too busy to watch. */
function isWorthWatching([, path, state]: PathRead, sources: readonly string[]): boolean {
  return state !== ABSENT || sources.some((source) => isWithin(dirname(source), path));
}

async function compile(buildFile: string, folder: string, onRead?: (path: string) => void): Promise<BuildModule> {
  const { compileBuildFile } = await import('./compile-build-file.js');
  const inputs = new Map<string, PathRead>();
  const contents = new Map<string, Uint8Array>();
  const look = (aspect: Aspect, path: string): string =>
    getOrCreate(inputs, `${aspect} ${path}`, (): PathRead => [aspect, path, pathState(aspect, path)])[2];
  // Hashing the very bytes that are compiled means that an edit made meanwhile is never missed.
  const read = (file: string): Uint8Array => {
    const bytes = getOrCreate(contents, file, () => readIfPresent(file));
    inputs.set(`content ${file}`, ['content', file, digest(bytes)]);
    return bytes;
  };
  const binding = { symbol: API_SYMBOL, names: Object.keys(api) };
  const { code, extension, sourceMap, ...compiled } = await compileBuildFile(buildFile, binding, {
    read,
    look,
  }).finally(() => {
    const files = [buildFile, ...contents.keys()];
    if (onRead) for (const input of inputs.values()) if (isWorthWatching(input, files)) onRead(input[1]);
  });

  const path = join(folder, `${digest(code + sourceMap).slice(0, 16)}${extension}`);
  // The copy holds whatever secrets its sources do, so others may read it only if they may read them all.
  const mode = compiled.sources.reduce((shared, file) => shared & statSync(file).mode, 0o066) | 0o600;
  await Promise.all([writeFileAtomically(path, code, mode), writeFileAtomically(`${path}.map`, sourceMap)]);
  return { ...compiled, path, inputs: [...inputs.values()], compiler: COMPILER };
}

function readIfPresent(file: string): Uint8Array {
  try {
    return readFileSync(file);
  } catch (error) {
    return undefinedIfMissing(error) ?? new Uint8Array();
  }
}
