import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { orUndefined } from './attempt.js';

/** A path with every link resolved, as far as it exists. */
export function realPath(path: string): string {
  return orUndefined(() => realpathSync.native(path)) ?? realEntry(path);
}

/** The same, except that a link at the end stays a link. */
export function realEntry(path: string): string {
  return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
}
