import { hasWildcard, splitPattern } from '../support/ant-pattern.js';
import { invalidBuild } from '../support/problem.js';
import { checkSelection, type Selection } from '../support/selection.js';
import { suggestName } from '../support/suggest.js';
import { type FileSet, type FileSource, isTask, type Task } from './task.js';

/** One path or task of a file source, with all that the file sets around it say. */
export interface FileRoot<Origin extends string | Task = string | Task> {
  readonly origin: Origin;
  /** Innermost first. */
  readonly selections: readonly Selection[];
  readonly mode?: number;
  readonly defaultExcludes: boolean;
  readonly optional: boolean;
}

const FILE_SET_KEYS: readonly (keyof FileSet)[] = [
  'from',
  'include',
  'exclude',
  'flatten',
  'rename',
  'into',
  'mode',
  'defaultExcludes',
  'optional',
];

/** Flattens a file source, checking it on the way, since a build file may never have been type-checked. */
export function fileRoots(source: FileSource): FileRoot[] {
  return flatten(source, { selections: [], defaultExcludes: true, optional: false });
}

export function isPathRoot(root: FileRoot): root is FileRoot<string> {
  return typeof root.origin === 'string';
}

function flatten(source: FileSource, around: Omit<FileRoot, 'origin'>): FileRoot[] {
  if (Array.isArray(source)) return source.flatMap((item) => flatten(item, around));
  if (isTask(source)) return [{ ...around, origin: source }];
  if (typeof source === 'string' && source !== '') {
    if (!hasWildcard(source)) return [{ ...around, origin: source }];
    const { base, pattern } = splitPattern(source);
    const selections = [{ include: [pattern], exclude: [], into: '' }, ...around.selections];
    return [{ ...around, origin: base, selections, optional: true }];
  }
  const set = checkFileSet(source);
  return flatten(set.from, {
    selections: [checkSelection(set), ...around.selections],
    mode: set.mode ?? around.mode,
    defaultExcludes: set.defaultExcludes ?? around.defaultExcludes,
    optional: set.optional ?? around.optional,
  });
}

function checkFileSet(source: unknown): FileSet {
  if (typeof source !== 'object' || source === null || !('from' in source)) {
    const given = typeof source === 'object' && source ? "an object with no 'from'" : describe(source);
    throw invalidBuild(
      `expected files, but got ${given}`,
      'give a path, a pattern, a task, { from: ... }, or a list of those',
    );
  }
  const unknown = Object.keys(source).find((key) => !FILE_SET_KEYS.includes(key as keyof FileSet));
  if (unknown) throw invalidBuild(`a file set has no option '${unknown}'`, suggestName(unknown, FILE_SET_KEYS));
  const set = source as FileSet;
  if (set.mode !== undefined && !(Number.isInteger(set.mode) && set.mode >= 0 && set.mode <= 0o777)) {
    throw invalidBuild(`${describe(set.mode)} is not a file mode`, 'write it as an octal number, such as 0o755');
  }
  return set;
}

function describe(value: unknown): string {
  if (typeof value === 'function') return 'a function that was not called';
  return typeof value === 'string' ? `'${value}'` : String(value);
}
