import { dirname, sep } from 'node:path';
import { getOrCreate } from '../../support/collections.js';
import { displayPath } from '../../support/paths.js';
import type { Problem } from '../../support/problem.js';
import { firstFew } from '../../support/wording.js';
import type { TaskEvent } from '../events.js';
import { pathAndParents } from './project-folders.js';

/** What became of a file that the user should hear about. */
export type Notice = 'replaced' | 'removed' | 'left over' | 'no longer written' | 'edited' | 'existed' | 'other';

const FILES_SHOWN = 10;
const DELETE_THEM = 'delete them if they are left over';

const WARNINGS: Readonly<Record<Exclude<Notice, 'no longer written'>, (task: string, files: string) => string[]>> = {
  replaced: (task, files) => [
    `task '${task}' replaced ${files}, which it is not known to have written`,
    'if that was a source, copy it back and give the task another output',
  ],
  removed: (task, files) => [
    `task '${task}' removed ${files}, which Trellis is not known to have written`,
    'if that was a source, copy it back',
  ],
  'left over': (task, files) => [
    `task '${task}' removed ${files} from its output, as left over from an earlier build`,
    "keep your own files out of tasks' outputs",
  ],
  edited: (task) => [`task '${task}' no longer writes some files that have been edited since it did`, DELETE_THEM],
  existed: (task) => [`task '${task}' no longer writes some files that were there before it first did`, DELETE_THEM],
  other: (task) => [
    `the output of task '${task}' holds files that it did not write, and they are passed on with it`,
    DELETE_THEM,
  ],
};

/** Collects what one run did to files that may be the user's, and tells it in one message for each kind. */
export class Notices {
  readonly #files = new Map<Notice, Map<string, string | undefined>>();

  /** `copy` is its place in the trash. */
  add(notice: Notice, path: string, copy?: string): void {
    getOrCreate(this.#files, notice, () => new Map()).set(path, copy);
  }

  /** `projectDir` is the real folder that paths are shown from. */
  events(task: string, projectDir: string): TaskEvent[] {
    return Array.from(this.#files, ([notice, files]): TaskEvent => {
      const paths = Array.from(files.keys(), (path) => displayPath(projectDir, path));
      const shown = firstFew(paths, FILES_SHOWN);
      const copies = [...files.values()].filter((copy) => copy !== undefined);
      const kept = copies.length > 0 ? displayPath(projectDir, commonPath(copies)) : undefined;
      if (notice === 'no longer written') {
        return { kind: 'output', stream: 'stderr', text: `no longer written: ${shown.join(', ')} (moved to ${kept})` };
      }
      const single = paths.length === 1 ? paths[0] : undefined;
      const [message = '', fix] = WARNINGS[notice](task, single ?? `${paths.length} files`);
      const notes: Problem['notes'] = !kept
        ? [{ label: 'kept', lines: shown }]
        : [
            ...(single ? [] : [{ label: 'files', lines: shown }]),
            { label: single ? 'kept as' : 'kept in', lines: [kept] },
          ];
      return { kind: 'warning', problem: { code: 'conflict', message, notes, fix } };
    });
  }
}

/** The one path, or the deepest folder that holds them all. */
export function commonPath(paths: readonly string[]): string {
  const holdsAll = (at: string): boolean =>
    dirname(at) === at || paths.every((path) => path === at || path.startsWith(at + sep));
  return [...pathAndParents(paths[0] as string)].find(holdsAll) as string;
}
