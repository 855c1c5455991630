import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { orUndefined } from './attempt.js';
import { getOrCreate, toList } from './collections.js';
import { PACKAGES, packageCandidates } from './package-folders.js';
import { ABSENT, type Aspect } from './path-state.js';
import { pathAndParents } from './paths.js';

interface TsConfig {
  readonly extends?: string | string[];
  readonly compilerOptions?: { readonly baseUrl?: string; readonly paths?: Record<string, string[]> };
}

/** Patterns with at most one `*`, each with its targets: text, a list, or an object of conditions. */
type AliasTable = Readonly<Record<string, unknown>>;

/** What a package.json, a tsconfig.json and those that it extends say about imports. */
interface Aliases {
  readonly baseUrl?: string;
  readonly paths?: { readonly dir: string; readonly patterns: AliasTable };
  readonly imports?: { readonly dir: string; readonly patterns: AliasTable };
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
        pathAndParents(folder)
          .flatMap((each) => names.map((name) => join(each, name)))
          .find((path) => this.#look('content', path) !== ABSENT);
      const manifest = nearest('package.json');
      const patterns =
        manifest && (orUndefined(() => readJson(manifest)) as { imports?: AliasTable } | undefined)?.imports;
      const config = nearest('tsconfig.json', 'jsconfig.json');
      return {
        ...(config && this.#readConfig(config, [])),
        ...(patterns && { imports: { dir: dirname(manifest), patterns } }),
      };
    });
  }

  addImport(specifier: string, from: string): void {
    if (specifier.startsWith('node:')) return;
    if (isPath(specifier)) {
      this.#addFile(resolve(from, specifier));
      return;
    }
    for (const path of this.aliasTargets(specifier, from)) this.#addFile(path);
    if (!isBuiltin(specifier) && !specifier.startsWith('#')) this.#addPackage(specifier, from);
  }

  /** Where `paths` and `baseUrl` in tsconfig.json, or `imports` in package.json, may send an import. */
  aliasTargets(specifier: string, from: string): string[] {
    const { baseUrl, paths, imports } = this.addSettings(from);
    return [
      ...expandAliases(paths?.patterns, specifier).map((target) => resolve(baseUrl ?? paths?.dir ?? from, target)),
      ...(baseUrl ? [resolve(baseUrl, specifier)] : []),
      ...expandAliases(imports?.patterns, specifier)
        .filter(isPath)
        .map((target) => resolve(imports?.dir ?? from, target)),
    ];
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
    const config = orUndefined(() => readJson(file)) as TsConfig | undefined;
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

function expandAliases(table: AliasTable | undefined, specifier: string): string[] {
  const textsIn = (value: unknown): string[] =>
    typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(textsIn);
  return Object.entries(table ?? {}).flatMap(([pattern, targets]) => {
    const [head = '', tail] = pattern.split('*');
    if (tail === undefined ? specifier !== head : !specifier.startsWith(head) || !specifier.endsWith(tail)) return [];
    const middle = specifier.slice(head.length, specifier.length - (tail?.length ?? 0));
    return textsIn(targets).map((target) => target.split('*').join(middle));
  });
}

function isPath(specifier: string): boolean {
  return /^\.\.?(?:[/\\]|$)/.test(specifier) || isAbsolute(specifier);
}

/** A tsconfig.json may have a byte-order mark, comments and trailing commas. */
function readJson(file: string): unknown {
  const text = readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  const bare = text.replace(/("(?:\\.|[^"\\])*")|\/\/.*|\/\*[\s\S]*?\*\//g, '$1');
  return JSON.parse(bare.replace(/("(?:\\.|[^"\\])*")|,(?=\s*[}\]])/g, '$1'));
}
