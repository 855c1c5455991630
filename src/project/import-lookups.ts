import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { ABSENT } from '../engine/discovered-inputs.js';
import { decodeText } from '../formats/text.js';
import { orUndefined } from '../support/attempt.js';
import { getOrCreate, toList } from '../support/collections.js';
import { foldersUpFrom, PACKAGES, packageCandidates } from './package-folders.js';
import type { Aspect } from './path-state.js';

interface TsConfig {
  readonly extends?: string | string[];
  readonly compilerOptions?: { readonly baseUrl?: string; readonly paths?: Record<string, string[]> };
}

/** What a tsconfig.json and those that it extends say about imports. */
interface Aliases {
  readonly baseUrl?: string;
  readonly paths?: { readonly dir: string; readonly patterns: Record<string, string[]> };
}

const EXTENSIONS = ['.tsx', '.ts', '.jsx', '.js', '.css', '.json'];

/**
 * Looks at every path that could decide where an import leads, since esbuild does not tell where it looked.
 * A path too many only costs a check.
 */
export class ImportLookups {
  readonly #look: (aspect: Aspect, path: string) => string;
  readonly #aliases = new Map<string, Aliases>();

  /** `look` notes a path's state, and returns it. */
  constructor(look: (aspect: Aspect, path: string) => string) {
    this.#look = look;
  }

  /** The settings files that apply to the sources in a folder. */
  addSettings(folder: string): Aliases {
    return getOrCreate(this.#aliases, folder, () => {
      const nearest = (...names: string[]): string | undefined =>
        foldersUpFrom(folder)
          .flatMap((each) => names.map((name) => join(each, name)))
          .find((path) => this.#look('content', path) !== ABSENT);
      nearest('package.json');
      const config = nearest('tsconfig.json', 'jsconfig.json');
      return config ? this.#readConfig(config, []) : {};
    });
  }

  addImport(specifier: string, from: string): void {
    if (specifier.startsWith('node:')) return;
    if (isPath(specifier)) {
      this.#addFile(resolve(from, specifier));
      return;
    }
    const { baseUrl, paths } = this.addSettings(from);
    for (const [pattern, targets] of Object.entries(paths?.patterns ?? {})) {
      const [head = '', tail] = pattern.split('*');
      if (tail === undefined ? specifier !== head : !specifier.startsWith(head) || !specifier.endsWith(tail)) continue;
      const middle = specifier.slice(head.length, specifier.length - (tail?.length ?? 0));
      for (const target of toList(targets)) {
        this.#addFile(resolve(baseUrl ?? paths?.dir ?? from, String(target).split('*').join(middle)));
      }
    }
    if (baseUrl) this.#addFile(resolve(baseUrl, specifier));
    if (!isBuiltin(specifier) && !specifier.startsWith('#')) this.#addPackage(specifier, from);
  }

  /** The file that a package's name led to, and those beside it that could take its place. */
  addResult(path: string): void {
    this.#addFile(path.replace(/\.\w+$/, ''));
    this.#look('kind', path);
  }

  /** An import with a computed part takes in every file below a folder that fits. */
  addTree(folder: string): void {
    this.#look('names', folder);
    for (const entry of orUndefined(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      const isSearched = entry.isDirectory() && entry.name !== PACKAGES && !entry.name.startsWith('.');
      if (isSearched) this.addTree(join(folder, entry.name));
    }
  }

  #addFile(path: string): void {
    // TypeScript's sources are imported by the names of their compiled files.
    const sources = /\.[cm]?jsx?$/.test(path) ? ['ts', 'tsx'].map((type) => path.replace(/jsx?$/, type)) : [];
    for (const each of [...sources, ...EXTENSIONS.map((extension) => path + extension)]) this.#look('kind', each);
    if (!this.#look('kind', path).startsWith('folder')) return;
    this.#look('content', join(path, 'package.json'));
    for (const extension of EXTENSIONS) this.#look('kind', join(path, `index${extension}`));
  }

  /** Returns the path that the specifier names within its package. */
  #addPackage(specifier: string, from: string): string | undefined {
    const root = packageCandidates(specifier, from).find((path) => this.#look('kind', path) !== ABSENT);
    if (!root) return undefined;
    this.#look('content', join(root, 'package.json'));
    return join(root, ...specifier.split('/').slice(basename(dirname(root)) === PACKAGES ? 1 : 2));
  }

  #readConfig(path: string, extending: readonly string[]): Aliases {
    const file = orUndefined(() => realpathSync(path));
    if (!file || extending.includes(file)) return {};
    const dir = dirname(file);
    const config = orUndefined(() => parseJsonWithComments(decodeText(readFileSync(file)))) as TsConfig | undefined;
    const inherited = toList(config?.extends).flatMap((name) => {
      const base = isPath(String(name)) ? resolve(dir, name) : this.#addPackage(String(name), dir);
      const candidates = base ? [base, `${base}.json`, join(base, 'tsconfig.json')] : [];
      const found = candidates.find((each) => ![ABSENT, 'folder'].includes(this.#look('content', each)));
      return found ? this.#readConfig(found, [...extending, file]) : [];
    });
    const { baseUrl, paths } = config?.compilerOptions ?? {};
    return Object.assign(
      {},
      ...inherited,
      typeof baseUrl === 'string' && { baseUrl: resolve(dir, baseUrl) },
      paths && { paths: { dir, patterns: paths } },
    );
  }
}

function isPath(specifier: string): boolean {
  return /^\.\.?(?:[/\\]|$)/.test(specifier) || isAbsolute(specifier);
}

function parseJsonWithComments(text: string): unknown {
  const bare = text.replace(/("(?:\\.|[^"\\])*")|\/\/.*|\/\*[\s\S]*?\*\//g, '$1');
  return JSON.parse(bare.replace(/("(?:\\.|[^"\\])*")|,(?=\s*[}\]])/g, '$1'));
}
