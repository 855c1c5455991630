import { createNameFilter, type NameFilter } from './ant-pattern.js';
import { type OneOrMany, toList } from './collections.js';
import { invalidBuild } from './problem.js';
import { checkRenameRules, createRenamer, type RenameRules } from './renaming.js';

/** What one enclosing file set does to the files within it. */
export interface Selection {
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  readonly flatten?: boolean;
  readonly rename?: RenameRules;
  readonly into: string;
}

interface SelectionOptions {
  readonly include?: OneOrMany<string>;
  readonly exclude?: OneOrMany<string>;
  readonly flatten?: boolean;
  readonly rename?: Readonly<Record<string, string>>;
  readonly into?: string;
}

/** The options that choose and name files, checked. */
export function checkSelection(set: SelectionOptions): Selection {
  const [include, exclude] = [toList(set.include), toList(set.exclude)];
  if (![...include, ...exclude].every((pattern) => typeof pattern === 'string' && pattern)) {
    throw invalidBuild(
      "a file set's include and exclude must be Ant patterns",
      "write them as text, such as '**/*.java'",
    );
  }
  if (set.flatten !== undefined && typeof set.flatten !== 'boolean')
    throw invalidBuild("'flatten' must be true or false");
  return {
    include,
    exclude,
    ...(set.flatten && { flatten: true }),
    ...(set.rename !== undefined && { rename: checkRenameRules(set.rename) }),
    into: checkPrefix(set.into ?? ''),
  };
}

function checkPrefix(into: string): string {
  const segments = String(into)
    .split(/[/\\]/)
    .filter((segment) => segment !== '' && segment !== '.');
  if (segments.includes('..')) throw invalidBuild(`into: '${into}' leads out of the destination`, "leave out the '..'");
  return segments.map((segment) => `${segment}/`).join('');
}

export interface NameSelector extends NameFilter {
  /** The name that the file sets give, if they take it. A folder's ends in `/`, and that of the start is empty. */
  select(name: string): string | undefined;
}

/** An outer file set sees the names that the inner ones gave. */
export function combineSelections(selections: readonly Selection[]): NameSelector {
  const layers = selections.map(({ include, exclude, flatten, rename, into }) => ({
    filter: createNameFilter(include, exclude),
    rename: rename && createRenamer(rename),
    flatten,
    into,
  }));
  const select = (start: string): string | undefined => {
    const isFolder = start === '' || start.endsWith('/');
    let name = start;
    for (const { filter, flatten, rename, into } of layers) {
      if (!filter.accepts(isFolder ? name.slice(0, -1) : name) || (flatten && isFolder)) return undefined;
      if (flatten) name = name.slice(name.lastIndexOf('/') + 1);
      name = into + (rename && name ? rename(name) : name);
    }
    return name;
  };
  const enters = (start: string): boolean => {
    let folder = start;
    for (const { filter, flatten, rename, into } of layers) {
      if (!filter.enters(folder)) return false;
      // From here on, a folder's name says nothing of its files' names.
      if (flatten || rename) return true;
      folder = into + folder;
    }
    return true;
  };
  return { select, enters, accepts: (name) => select(name) !== undefined };
}
