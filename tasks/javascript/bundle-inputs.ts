import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import type { Metafile } from 'esbuild';
import { ImportLookups } from '../../src/support/import-lookups.js';
import { packageCandidates } from '../../src/support/package-folders.js';
import { pathState } from '../../src/support/path-state.js';
import { isWithin, pathAndParents } from '../../src/support/paths.js';
import { sourceMapInputs } from './source-map-inputs.js';

type Import = Metafile['inputs'][string]['imports'][number];

/** What esbuild tries after an import's own name, in its order. */
const IMPLIED_ENDINGS = ['.tsx', '.ts', '.jsx', '.js', '.css', '.json'];
const SETTINGS_FILES = ['package.json', 'tsconfig.json', 'jsconfig.json'];

function isInstalled(path: string): boolean {
  return path.includes(`${sep}node_modules${sep}`);
}

/** The paths up to and including the first file that exists: one that appeared before it would take its place. */
function untilFound(candidates: readonly string[], found: string): string[] {
  const index = candidates.indexOf(found);
  return index < 0 ? [...candidates] : candidates.slice(0, index + 1);
}

function relativeCandidates(base: string, found: string): string[] {
  const withEndings = (stem: string): string[] => IMPLIED_ENDINGS.map((ending) => stem + ending);
  // TypeScript writes word.js for word.ts.
  const sources = /\.[cm]?jsx?$/.test(base) ? [base.replace(/jsx?$/, 'ts'), base.replace(/jsx?$/, 'tsx')] : [];
  return untilFound([base, ...sources, ...withEndings(base), ...withEndings(join(base, 'index'))], found);
}

/** The places where a package is not, then its manifest, as a package manager may switch versions by moving a link. */
function packagePathsTried(specifier: string, importer: string, isResolved: boolean): string[] {
  const places = packageCandidates(specifier, dirname(importer));
  const found = places.find(existsSync);
  // What was resolved without being installed came from the class path, or through tsconfig.json.
  if (found === undefined) return isResolved ? [] : places;
  return [...places.slice(0, places.indexOf(found)), join(found, 'package.json')];
}

function foldersFrom(folder: string): string[] {
  if (!existsSync(folder)) return [folder];
  const below = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isDirectory());
  return [folder, ...below.map((entry) => join(entry.parentPath, entry.name))];
}

/** The paths whose presence or absence decided where an import led. */
function pathsTried(
  { path, original, external }: Import,
  importer: string,
  root: string,
  lookups: ImportLookups,
): string[] {
  // An import of `./text/${name}.json` is listed as a pattern, and takes every file that matches.
  if (external && path.startsWith('.') && path.includes('*')) {
    return foldersFrom(resolve(dirname(importer), path.slice(0, path.lastIndexOf('/', path.indexOf('*')))));
  }
  if (external || original === undefined) return [];
  const [from, found] = [dirname(importer), resolve(root, path)];
  const isBare = !original.startsWith('.') && !isAbsolute(original);
  const bases = isInstalled(importer) ? [] : isBare ? lookups.aliasTargets(original, from) : [resolve(from, original)];
  const files = bases.flatMap((base) => relativeCandidates(base, found));
  return isBare ? [...files, ...packagePathsTried(original, importer, path !== '')] : files;
}

function locateBaseSettings(specifier: string, from: string): string[] {
  const names = [specifier, `${specifier}.json`, `${specifier}/tsconfig.json`];
  for (const name of names) {
    try {
      return [createRequire(from).resolve(name)].filter((path) => path.endsWith('.json'));
    } catch {
      // Not under this name. If it is under none, esbuild has warned of it.
    }
  }
  return [];
}

/** The files that a tsconfig.json extends. It may have comments, so it is searched and not parsed. */
function baseSettings(path: string): string[] {
  const [, value = ''] = /"extends"\s*:\s*(\[[^\]]*\]|"[^"]*")/.exec(readFileSync(path, 'utf8')) ?? [];
  return [...value.matchAll(/"([^"]*)"/g)].flatMap(([, specifier = '']) => locateBaseSettings(specifier, path));
}

function settingsFiles(files: readonly string[], root: string): Set<string> {
  const found = new Set<string>();
  for (const folder of new Set([...new Set(files.map(dirname))].flatMap(pathAndParents))) {
    // Only in the project's own folders is a new settings file likely enough to be watched for.
    const isOwn = isWithin(root, folder) && !isInstalled(folder + sep);
    for (const path of SETTINGS_FILES.map((name) => join(folder, name))) {
      if (isOwn || existsSync(path)) found.add(path);
    }
  }
  // A set's iterator reaches what is added on the way, so this follows a whole chain and survives a cycle.
  for (const path of found) {
    if (!path.endsWith('package.json') && existsSync(path)) for (const base of baseSettings(path)) found.add(base);
  }
  return found;
}

/**
 * Every path that a bundle depends on. The metafile lists the modules that were read, but not the settings that
 * were applied to them, nor the files that were looked for first and not found.
 */
export function bundleInputs(
  read: Metafile['inputs'],
  entries: readonly string[],
  root: string,
  sourcemap = false,
): Set<string> {
  const files: string[] = [];
  const tried: string[][] = [];
  const lookups = new ImportLookups(pathState);
  for (const [name, { imports }] of Object.entries(read)) {
    // A name may end in an import's query or attributes, or stand for no file at all, as a data: URL does.
    const file = [name, name.replace(/(?:[?#]| with \{).*$/, '')].map((path) => resolve(root, path)).find(existsSync);
    if (file === undefined) continue;
    files.push(file);
    for (const imported of imports) tried.push(pathsTried(imported, file, root, lookups));
  }
  const entryPaths = entries.map((entry) => resolve(root, entry));
  const entryFolders = entryPaths.filter((path) => path.includes('*')).map((path) => dirname(`${path.split('*')[0]}*`));
  return new Set([
    ...entryPaths.filter((path) => !path.includes('*')),
    ...entryFolders.flatMap(foldersFrom),
    ...files,
    ...(sourcemap ? files.flatMap(sourceMapInputs) : []),
    ...tried.flat(),
    ...settingsFiles(files, root),
  ]);
}
