import { basename } from 'node:path';
import { type FileStats, fileStatus, statIfPresent } from '../../support/file-status.js';
import { realPath } from '../../support/real-path.js';
import { errorCode } from '../../support/system-error.js';
import { digestDiscovered } from '../discovered-inputs.js';
import type { FileDigests } from '../file-digests.js';
import { FileListing } from '../file-listing.js';
import type { FileRoot } from '../file-source.js';
import { EMPTY_FOLDER, withMode } from '../fingerprint.js';
import { PACKAGES, type Places } from './places.js';

export interface PathState {
  readonly content: string;
  /** A file's status, which also changes when it is edited and then put back. */
  readonly status?: string;
}

/** States by absolute path. A path with nothing at it has none. */
export type Survey = ReadonlyMap<string, PathState>;

export interface Surveyor {
  readonly digests: FileDigests;
  /** Gets every place where an edit could change the survey. */
  readonly places: Places;
  /** For what tasks have read already: a file that has changed since this time equals no later state. */
  readonly readAt?: number;
}

/** All that a file set with an absolute origin selects. It never fails: a fault is a state like another. */
export async function surveyRoot(
  root: FileRoot<string>,
  hidden: ReadonlySet<string>,
  surveyor: Surveyor,
): Promise<Survey> {
  const { places } = surveyor;
  const enters = (folder: string): boolean => {
    if (basename(folder) === PACKAGES) return false;
    places.addFolder(folder);
    return true;
  };
  const observer = { enters, follows: (link: string) => places.addPath(link) };
  const listing = new FileListing({ projectDir: root.origin, hidden, pathsOf: () => [], observer });
  const lenient = { ...root, optional: true };
  const states = new Map<string, PathState>();
  places.addPath(root.origin);
  try {
    if (statIfPresent(root.origin)?.isDirectory()) {
      places.addFolder(root.origin);
      if (!root.optional) states.set(root.origin, { content: 'folder' });
    }
    for (const { path, stats } of listing.files(lenient)) states.set(path, await fileState(path, stats, surveyor));
    for (const { path } of listing.emptyFolders(lenient)) states.set(path, { content: EMPTY_FOLDER });
  } catch (error) {
    states.set(root.origin, { content: describeFault(error) });
  }
  return states;
}

/** The same for paths that were read by name, where a folder stands for its list of names. */
export async function surveyPaths(paths: Iterable<string>, surveyor: Surveyor): Promise<Survey> {
  const { places, digests, readAt } = surveyor;
  const states = new Map<string, PathState>();
  for (const path of paths) {
    places.addPath(path);
    try {
      const stats = statIfPresent(path);
      if (stats?.isFile()) {
        const state = await fileState(path, stats, surveyor);
        states.set(path, { ...state, content: `${state.content} ${realPath(path)}` });
      } else if (stats?.isDirectory()) {
        places.addFolder(path);
        const names = (await digestDiscovered([path], path, digests, readAt))['.'] ?? '';
        states.set(path, { content: names });
      }
    } catch (error) {
      states.set(path, { content: describeFault(error) });
    }
  }
  return states;
}

async function fileState(path: string, stats: FileStats, { digests, readAt = Infinity }: Surveyor): Promise<PathState> {
  if (stats.ctimeMs > readAt) return { content: 'changed since it was read' };
  const content = await digests.of(path, stats).catch(describeFault);
  return { content: withMode(content, stats.mode), status: fileStatus(stats) };
}

function describeFault(error: unknown): string {
  return `unreadable: ${errorCode(error) ?? String(error)}`;
}
