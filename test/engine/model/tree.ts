import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import AdmZip from 'adm-zip';

/** Files and links, by their paths from the project's folder. A file's bytes are held as Latin-1 text. */
export type Tree = ReadonlyMap<string, string>;

export const OUTSIDE = '../outside';
const LINK = 'link to ';

export const linkTo = (target: string) => LINK + target;
export const isLink = (content: string | undefined) => content?.startsWith(LINK) === true;
export const within = (path: string, folder: string) => path === folder || path.startsWith(`${folder}/`);
export const overlap = (a: string, b: string) => within(a, b) || within(b, a);
export const inBuild = (path: string) => within(path, 'build');

/** All that lies below the folders, without `.trellis`. Links are not followed. */
export function readTree(dir: string, folders = ['.', OUTSIDE]): Tree {
  const tree = new Map<string, string>();
  const visit = (folder: string) => {
    for (const entry of readdirSync(join(dir, folder), { withFileTypes: true })) {
      const path = posix.join(folder, entry.name);
      if (entry.isSymbolicLink()) tree.set(path, linkTo(readlinkSync(join(dir, path)).replaceAll('\\', '/')));
      else if (entry.isFile()) tree.set(path, readFileSync(join(dir, path), 'latin1'));
      else if (path !== '.trellis') visit(path);
    }
  };
  for (const folder of folders) if (existsSync(join(dir, folder))) visit(folder);
  return tree;
}

export function put(dir: string, path: string, content: string) {
  const file = join(dir, path);
  mkdirSync(dirname(file), { recursive: true });
  if (isLink(content)) symlinkSync(content.slice(LINK.length), file, 'dir');
  else writeFileSync(file, content, 'latin1');
}

/** The real path. */
export function follow(tree: Tree, path: string): string {
  return path.split('/').reduce((folder, name) => {
    const next = posix.join(folder, name);
    const content = tree.get(next) ?? '';
    return isLink(content) ? posix.join(folder, content.slice(LINK.length)) : next;
  }, '.');
}

/** The real path of a link itself. */
export const followParent = (tree: Tree, path: string) =>
  posix.join(follow(tree, posix.dirname(path)), posix.basename(path));

/** The names that a task sees when it reads a file or a folder. */
export function namesAt(tree: Tree, path: string, leaveOut?: string): string[] {
  const real = follow(tree, path);
  if (tree.has(real)) return [posix.basename(path)];
  return [...tree].flatMap(([file, content]) => {
    if (!within(file, real) || (leaveOut && within(file, leaveOut))) return [];
    const name = file.slice(real.length + 1);
    return isLink(content) ? namesAt(tree, file).map((inner) => `${name}/${inner}`) : [name];
  });
}

export function zipOf(files: Record<string, string>): string {
  const zip = new AdmZip();
  for (const [name, text] of Object.entries(files)) {
    zip.addFile(name, Buffer.from(text)).header.time = new Date(2020, 0, 1);
  }
  return zip.toBuffer().toString('latin1');
}

/** The entries of an archive, or undefined for anything else. A folder's name ends in a slash. */
export function entriesOf(content = ''): [name: string, content: string][] | undefined {
  if (!content.startsWith('PK')) return undefined;
  try {
    const entries = new AdmZip(Buffer.from(content, 'latin1')).getEntries();
    return entries.map((entry) => [entry.entryName, entry.getData().toString('latin1')]);
  } catch {
    return undefined;
  }
}

/** The content as readable text, with archives opened. */
export function describe(content: string | undefined, { folders = false } = {}): string {
  const entries = entriesOf(content)?.filter(([name]) => folders || !name.endsWith('/'));
  if (entries) return `{ ${entries.map(([name, inner]) => `${name}: ${describe(inner, { folders })}`).join(', ')} }`;
  return content === undefined ? 'nothing' : JSON.stringify(content);
}
