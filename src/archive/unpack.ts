import { chmodSync, lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { chmod, copyFile, symlink, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { replaceFile, replaceFileSync } from '../support/atomic-file.js';
import { TrellisError } from '../support/problem.js';
import { BLOCK_SIZE } from './deflate.js';
import { type ArchiveFormat, type ArchiveItem, readArchive } from './read-archive.js';

export interface UnpackSettings {
  readonly format: ArchiveFormat;
  /** An entry's path below the folder, or `undefined` to pass it over. Both are relative, with `/` separators. */
  readonly place?: (name: string, kind: ArchiveItem['kind']) => string | undefined;
  readonly signal?: AbortSignal;
}

/** Small files are written without waiting, so other tasks and Ctrl-C are given a turn this often. */
const ENTRIES_A_TURN = 64;

/** Unpacks an archive, and writes nothing outside `folder`, whatever the archive says and whatever links are there. */
export async function unpackArchive(archive: string, folder: string, settings: UnpackSettings): Promise<void> {
  const target = new TargetFolder(archive, folder);
  const written = new Map<string, string>();
  let count = 0;
  for await (const item of readArchive(archive, settings.format)) {
    if (++count % ENTRIES_A_TURN === 0) await nextTurn();
    settings.signal?.throwIfAborted();
    const name = relativeName(archive, item.name);
    const placed = name && settings.place ? settings.place(name, item.kind) : name;
    if (!placed) continue;
    const path = relativeName(archive, placed);
    if (item.kind === 'folder') target.addFolder(path, item.mode);
    else if (item.kind === 'symbolic link') await target.addLink(path, item.target ?? '');
    else if (item.kind === 'file') written.set(name, await target.addFile(path, item));
    else {
      const original = item.kind === 'hard link' ? written.get(relativeName(archive, item.target ?? '')) : undefined;
      if (original === undefined) throw cannotCopy(archive, item);
      written.set(name, await target.addCopy(path, original));
    }
  }
}

/** An entry's name with `/` separators and no `.` parts. One that could lead out of a folder on any system is refused. */
export function relativeName(archive: string, name: string): string {
  const parts = name.split(/[\\/]/).filter((part) => part !== '' && part !== '.');
  if (/^[\\/]/.test(name) || /^[a-z]:/i.test(parts[0] ?? '')) throw refused(archive, name, 'is an absolute path');
  // Windows drops the spaces at the end of a name.
  if (parts.some((part) => /^\.\. *$/.test(part))) throw refused(archive, name, "has '..' in its path");
  if (name.includes('\0')) throw refused(archive, name, 'has a NUL character in its name');
  return parts.join('/');
}

class TargetFolder {
  readonly #archive: string;
  readonly #root: string;
  /** The folders known to be real ones, and no links. A rename cannot put a link in a folder's place. */
  readonly #checked = new Set(['.']);

  constructor(archive: string, root: string) {
    this.#archive = archive;
    this.#root = root;
    mkdirSync(root, { recursive: true });
  }

  /** Its owner may always write there, or nothing could be put in it or cleaned from it. */
  addFolder(name: string, mode = 0o755): void {
    this.#enter(name, name);
    chmodSync(join(this.#root, name), mode | 0o700);
  }

  async addFile(name: string, { content, size, mode = 0o644 }: ArchiveItem): Promise<string> {
    if (size > BLOCK_SIZE) {
      return this.#replace(name, async (path) => {
        await writeFile(path, content, { flag: 'wx' });
        await chmod(path, mode | 0o400);
      });
    }
    const chunks: Uint8Array[] = [];
    for await (const chunk of content) chunks.push(chunk);
    const path = this.#prepare(name);
    replaceFileSync(path, (temporaryPath) => {
      writeFileSync(temporaryPath, Buffer.concat(chunks), { flag: 'wx' });
      chmodSync(temporaryPath, mode | 0o400);
    });
    return path;
  }

  addCopy(name: string, original: string): Promise<string> {
    if (!lstatSync(original).isFile()) throw refused(this.#archive, name, 'is a hard link to a symbolic link');
    return this.#replace(name, (path) => copyFile(original, path));
  }

  /**
   * A normalised target climbs first, through real folders, and then only descends.
   * So no chain of links that each stay inside can lead outside.
   */
  addLink(name: string, target: string): Promise<string> {
    const normal = posix.normalize(target.replaceAll('\\', '/'));
    const climbs = normal.split('/').filter((part) => /^\.\. *$/.test(part)).length;
    if (/^(\/|[a-z]:)|\0/i.test(normal) || climbs >= name.split('/').length) {
      throw refused(this.#archive, name, `is a link to ${JSON.stringify(target)}, outside the target folder`);
    }
    return this.#replace(name, (path) => symlink(normal, path));
  }

  /** A rename replaces a link that is in the way, where a write would follow it. */
  async #replace(name: string, write: (temporaryPath: string) => Promise<void>): Promise<string> {
    const path = this.#prepare(name);
    await replaceFile(path, write);
    return path;
  }

  #prepare(name: string): string {
    this.#enter(posix.dirname(name), name);
    return join(this.#root, name);
  }

  #enter(folder: string, entry: string): void {
    if (this.#checked.has(folder)) return;
    let name = '.';
    for (const part of folder.split('/')) {
      name = posix.join(name, part);
      if (this.#checked.has(name)) continue;
      const status = lstatSync(join(this.#root, name), { throwIfNoEntry: false });
      if (!status) mkdirSync(join(this.#root, name), { recursive: true });
      else if (!status.isDirectory()) {
        const obstacle = status.isSymbolicLink() ? 'link' : 'file';
        throw refused(this.#archive, entry, `would be written through the ${obstacle} ${name}`);
      }
      this.#checked.add(name);
    }
  }
}

function refused(archive: string, name: string, fault: string): TrellisError {
  return new TrellisError({
    code: 'malformed',
    message: `the entry ${JSON.stringify(name.slice(0, 200))} of ${archive} ${fault}`,
    fix: 'check where the archive came from: nothing is unpacked outside the target folder',
  });
}

function cannotCopy(archive: string, { name, kind, target }: ArchiveItem): TrellisError {
  const what = kind === 'hard link' ? `a hard link to ${target}, which is not unpacked` : 'a device or a pipe';
  return new TrellisError({
    code: 'unsupported',
    message: `the entry ${JSON.stringify(name)} of ${archive} is ${what}`,
    fix: "leave it out with 'exclude'",
  });
}
