import { type Problem, TrellisError } from '../support/problem.js';

/** The path to read a file from, following links, or the bytes themselves, or a function that fetches them. */
export type ArchiveContent = string | Uint8Array | (() => Uint8Array);

/** A file or an empty folder to put in an archive. */
export interface ArchiveFile {
  /** Its path in the archive. */
  readonly name: string;
  /** Its permission bits. */
  readonly mode: number;
  /** A folder has none. */
  readonly content?: ArchiveContent;
  /** Where it came from, for messages. */
  readonly origin: string;
}

/** A file, or a folder, whose name ends in `/` and which has no content. */
export interface ArchiveEntry {
  readonly name: string;
  readonly mode: number;
  readonly content?: ArchiveContent;
  /**
   * Has a zip date the file by its content, since a servlet container notices a change by the date alone. Where
   * `SOURCE_DATE_EPOCH` takes the usual date, these headers still hold the content's as a second one.
   */
  readonly contentDateIn?: ZipHeaders;
  /** A 32-bit number that is mixed into that date, for a file that the container must also take for new when others change. */
  readonly dateSalt?: number;
}

/** Java's `JarFile` reads an entry's central header, and `JarInputStream` reads its local one. */
export type ZipHeaders = 'central' | 'central-and-local';

const FOLDER_MODE = 0o755;
const MAX_NAME_BYTES = 0xffff;

/**
 * The entries for `files`, in their order, each folder before the first file in it.
 * Refuses names that would collide, or leave the target folder, when the archive is unpacked.
 */
export function planEntries(files: readonly ArchiveFile[]): ArchiveEntry[] {
  const entries: ArchiveEntry[] = [];
  const problems: Problem[] = [];
  const byName = new Map<string, ArchiveFile>();
  const byFolder = new Map<string, ArchiveFile>();
  const addFolders = (name: string, file: ArchiveFile): void => {
    for (const folder of foldersOf(name).filter((folder) => !byFolder.has(folder))) {
      byFolder.set(folder, file);
      entries.push({ name: `${folder}/`, mode: FOLDER_MODE });
    }
  };
  for (const file of files) {
    const name = entryName(file);
    if (file.content === undefined) {
      addFolders(`${name}/`, file);
      continue;
    }
    const earlier = byName.get(name);
    if (earlier) {
      if (earlier.content !== file.content || earlier.mode !== file.mode) problems.push(duplicate(name, earlier, file));
      continue;
    }
    byName.set(name, file);
    addFolders(name, file);
    entries.push({ name, mode: file.mode & 0o7777, content: file.content });
  }
  for (const [folder, inside] of byFolder) {
    const file = byName.get(folder);
    if (file) problems.push(fileAndFolder(folder, file, inside));
  }
  if (problems.length > 0) throw new TrellisError(firstFew(problems));
  return entries;
}

/** A file's name as archives spell it: relative, with `/` separators on every system. */
export function entryName({ name, origin }: ArchiveFile): string {
  const parts = name.split(/[\\/]/).filter((part) => part !== '' && part !== '.');
  const normal = parts.join('/');
  const fault = nameFault(parts, normal);
  if (fault === undefined) return normal;
  throw new TrellisError({
    code: 'invalid-build',
    message: `${JSON.stringify(name.slice(0, 200))} cannot name an archive entry: ${fault}`,
    notes: [{ label: 'from', lines: [origin] }],
    fix: "give 'into' a relative folder, such as 'WEB-INF/conf', or rename the file",
  });
}

function nameFault(parts: readonly string[], name: string): string | undefined {
  if (parts.length === 0) return 'it is empty';
  if (parts.includes('..') || /^[a-z]:\//i.test(name)) return 'it would be unpacked outside the target folder';
  if (name.includes('\0')) return 'it holds a NUL character';
  return Buffer.byteLength(name) > MAX_NAME_BYTES ? 'it is too long' : undefined;
}

/** `a` and `a/b` for `a/b/c`. */
function foldersOf(name: string): string[] {
  const folders: string[] = [];
  for (let end = name.indexOf('/'); end >= 0; end = name.indexOf('/', end + 1)) folders.push(name.slice(0, end));
  return folders;
}

function duplicate(name: string, first: ArchiveFile, second: ArchiveFile): Problem {
  return {
    code: 'conflict',
    message: `two files would both be ${name} in the archive`,
    notes: [{ label: 'from', lines: [first.origin, second.origin] }],
    fix: "leave one out with 'exclude', or move one with 'into'",
  };
}

function fileAndFolder(name: string, file: ArchiveFile, inside: ArchiveFile): Problem {
  return {
    code: 'conflict',
    message: `${name} would be both a file and a folder in the archive`,
    notes: [{ label: 'from', lines: [file.origin, inside.origin] }],
    fix: "leave one out with 'exclude', or move one with 'into'",
  };
}

/** Two copies of one tree clash in every file, and a screenful says as much as all of them. */
function firstFew(problems: readonly Problem[]): readonly Problem[] {
  const shown = 10;
  if (problems.length <= shown + 1) return problems;
  return [...problems.slice(0, shown), { code: 'conflict', message: `${problems.length - shown} more names clash` }];
}
