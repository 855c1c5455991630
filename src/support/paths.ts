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

/** The same, and much faster, for two paths that are both resolved. */
export function holds(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** The one path, or the deepest folder that holds them all. */
export function commonPath(paths: readonly string[]): string {
  const candidates = pathAndParents(paths[0] as string);
  return candidates.find((at) => paths.every((path) => holds(at, path))) ?? (candidates.at(-1) as string);
}

/** Whether two absolute paths have more in common than the root, unlike a project and /usr/share/java. */
export function sharesTopFolder(a: string, b: string): boolean {
  return a.split(sep, 2)[1] === b.split(sep, 2)[1];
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
