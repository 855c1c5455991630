import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';

export function toPosixPath(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

/** Whatever `resolve` would change in a POSIX path: an empty step, `.` or `..`. */
const UNTIDY = /(?:^|\/)\.\.?(?:\/|$)|\/\/|\/$|^$/;

/** As `resolve` from a resolved folder, which it spares the many paths that are tidy already. */
export function resolveFrom(folder: string, path: string): string {
  if (sep !== '/' || folder === '/' || UNTIDY.test(path)) return resolve(folder, path);
  return path.startsWith('/') ? path : `${folder}/${path}`;
}

/** Whether `path` is `folder` or lies below it. Links are not followed. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The path and each folder above it, nearest first. */
export function pathAndParents(path: string): string[] {
  const paths = [path];
  for (let at = path; dirname(at) !== at; at = dirname(at)) paths.push(dirname(at));
  return paths;
}

/** A path as the user would type it in `folder`: relative when it lies below, and whole otherwise. */
export function displayPath(folder: string, path: string): string {
  if (!isAbsolute(path)) return path;
  const isTidy = sep === '/' && folder.startsWith('/') && !UNTIDY.test(folder) && !UNTIDY.test(path) && path !== folder;
  if (isTidy) return path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : path;
  return isWithin(folder, path) ? toPosixPath(relative(folder, path)) || '.' : path;
}
