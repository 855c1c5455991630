import { resolve, sep } from 'node:path';
import { lstatIfPresent } from '../../support/file-status.js';
import { EMPTY_FOLDER } from '../fingerprint.js';
import { isFolderClaim, locateClaim } from '../outputs/claims.js';
import { toJson } from '../portable-data.js';
import type { TaskNode } from '../task-graph.js';
import type { TaskRecord } from '../task-record.js';
import { isPlainName, outOfBounds, Roots, type Spot, writableRoots } from './bounds.js';
import { BadEntry, type BodySource, type OpenEntry } from './entry-file.js';

/** A task, with the files that its upstream tasks stand for. Its value may name those. */
export interface Subject {
  readonly node: TaskNode;
  readonly upstreamPaths: readonly string[];
}

/** A result in words that hold in any checkout. There is no way to write a link in it. */
interface StoredResult {
  /** One for each of the entry's bodies. */
  readonly files: readonly { readonly at: Spot; readonly mode: number }[];
  readonly emptyFolders: readonly Spot[];
  readonly claimedFiles: readonly Spot[];
  readonly claimedFolders: readonly Spot[];
  readonly value?: unknown;
  readonly expires?: number;
}

/** A stored result with its paths checked, and set in this checkout. */
export interface PlacedResult {
  readonly files: readonly { readonly path: string; readonly mode: number }[];
  readonly emptyFolders: readonly string[];
  readonly claimed: readonly string[];
  readonly value: unknown;
  readonly expires?: number;
}

export interface PackedResult {
  readonly content: StoredResult;
  readonly sources: readonly BodySource[];
}

/** Starts a text in a value that stands for a path. Other text that starts so gets a second one. */
const MARK = '\0';
const PERMISSIONS = 0o777;

/** Describes what a run left. If another checkout could not take it, returns why not. */
export function packResult(subject: Subject, record: TaskRecord): PackedResult | string {
  const { projectDir } = subject.node;
  const roots = new Roots(writableRoots(subject.node));
  const claims = record.claimed.map((path) => locateClaim(projectDir, path));
  const spotsOf = (paths: readonly string[]): Spot[] => paths.flatMap((path) => toSpots(roots.spotOf(resolve(path))));
  const claimedFiles = spotsOf(claims.filter((path) => !isFolderClaim(path)));
  const claimedFolders = spotsOf(claims.filter(isFolderClaim));
  if (claimedFiles.length + claimedFolders.length < claims.length) return "it claims files outside 'claimsIn'";
  if (!standsForItsOwn(subject, record.value)) return 'it stands for files that are not its own';

  const written = new Roots([...subject.node.outputs, ...claims.filter((path) => !isFolderClaim(path))]);
  const folderClaims = new Set(claims.filter(isFolderClaim).map((path) => resolve(path)));
  const [files, sources, emptyFolders]: [StoredResult['files'][number][], BodySource[], Spot[]] = [[], [], []];
  for (const [name, state] of Object.entries(record.files)) {
    const path = resolve(projectDir, name);
    const at = written.spotOf(path) || folderClaims.has(path) ? roots.spotOf(path) : undefined;
    if (!at) continue;
    const stats = lstatIfPresent(path);
    if (!isPlainName(at[1])) return `its outputs hold ${name}, which is no name for an output`;
    if (state === EMPTY_FOLDER && stats?.isDirectory()) emptyFolders.push(at);
    else if (!stats?.isFile()) return `its output ${name} is a link, or no plain file`;
    else {
      files.push({ at, mode: stats.mode & PERMISSIONS });
      sources.push({ path, size: stats.size, sha256: state.replace('+x', '') });
    }
  }
  const value = mapTexts(record.value, textPacker(subject));
  return { content: { files, emptyFolders, claimedFiles, claimedFolders, value, expires: record.expires }, sources };
}

/** Checks all that an entry says, and throws a BadEntry before anything is written. */
export function placeResult(subject: Subject, { content, bodyCount }: OpenEntry): PlacedResult {
  try {
    const stored = content as StoredResult;
    const roots = new Roots(writableRoots(subject.node));
    const pathOf = (spot: Spot): string => roots.pathOf(spot);
    const files = stored.files.map(({ at, mode }) => ({ path: pathOf(at), mode: mode & PERMISSIONS }));
    const emptyFolders = stored.emptyFolders.map(pathOf);
    const [claimedFiles, claimedFolders] = [stored.claimedFiles.map(pathOf), stored.claimedFolders.map(pathOf)];
    const value = mapTexts(stored.value, textPlacer(subject));
    const owned = new Roots([...subject.node.outputs, ...claimedFiles]);
    const folders = new Set(claimedFolders);
    const isOwned =
      files.every(({ path }) => owned.spotOf(path)) &&
      emptyFolders.every((path) => owned.spotOf(path) || folders.has(path));
    if (!isOwned || !standsForItsOwn(subject, value)) throw outOfBounds();
    const filled = new Set([...stored.files.map(({ at }) => at), ...stored.emptyFolders].map(([root]) => root));
    if (files.length !== bodyCount || !subject.node.outputs.every((path) => isFilled(path, filled, subject.node))) {
      throw new BadEntry("lacks some of its task's outputs");
    }
    const claimed = [...claimedFiles, ...claimedFolders.map((path) => path + sep)];
    return { files, emptyFolders, claimed, value, expires: Number(stored.expires) || undefined };
  } catch (error) {
    throw error instanceof BadEntry ? error : new BadEntry('holds a malformed result');
  }
}

/** One output may lie within another. */
function isFilled(output: string, filled: ReadonlySet<number>, { outputs }: TaskNode): boolean {
  return outputs.some((path, index) => filled.has(index) && (path + sep).startsWith(output + sep));
}

function toSpots(spot: Spot | undefined): Spot[] {
  return spot ? [spot] : [];
}

/** A value decides which files later tasks read, so it must not be able to point them at any file of this machine. */
function standsForItsOwn({ node, upstreamPaths }: Subject, value: unknown): boolean {
  const known = new Roots([...writableRoots(node), ...upstreamPaths]);
  return (node.task.definition.files?.(value) ?? []).every((path) => known.spotOf(resolve(node.projectDir, path)));
}

function valueRoots({ node, upstreamPaths }: Subject): Roots {
  return new Roots([node.projectDir, ...writableRoots(node), ...upstreamPaths]);
}

function textPacker(subject: Subject): (text: string) => string {
  const roots = valueRoots(subject);
  return (text) => {
    const spot = roots.spotOf(text);
    if (spot && isPlainName(spot[1].replace(/\/$/, ''))) return MARK + JSON.stringify(spot);
    return text.startsWith(MARK) ? MARK + text : text;
  };
}

function textPlacer(subject: Subject): (text: string) => string {
  const roots = valueRoots(subject);
  return (text) => {
    if (!text.startsWith(MARK)) return text;
    if (text.startsWith(MARK, 1)) return text.slice(1);
    const [root, name]: Spot = JSON.parse(text.slice(1));
    return name.endsWith('/') ? roots.pathOf([root, name.slice(0, -1)]) + sep : roots.pathOf([root, name]);
  };
}

function mapTexts(value: unknown, map: (text: string) => string): unknown {
  return value === undefined ? undefined : JSON.parse(toJson(value, 'the value', map));
}
