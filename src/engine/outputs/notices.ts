import { getOrCreate, toList } from '../../support/collections.js';
import { commonPath, displayPath } from '../../support/paths.js';
import { firstFew } from '../../support/wording.js';
import type { TaskEvent } from '../events.js';

/** What became of a file that the user should hear about. */
export type Notice = keyof typeof WARNINGS | 'no longer written' | 'written again after a later step';

const FILES_SHOWN = 10;
const DELETE_THEM = 'delete them if they are left over';

/** Each gives a message and a fix. */
const WARNINGS = {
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
    'if that was your own, copy it back to a place outside the output',
  ],
  edited: (task) => [`task '${task}' no longer writes some files that have been edited since it did`, DELETE_THEM],
  preexisting: (task) => [
    `task '${task}' no longer writes these files, and keeps them because they were there before it wrote them`,
    DELETE_THEM,
  ],
  foreign: (task) => [
    `the output of task '${task}' holds files that it did not write, and they are passed on with it`,
    'delete them if they are left over, or give the task an output of its own',
  ],
  unexplained: (task) => [
    `the folder that task '${task}' writes to holds old files that no task is known to have written`,
    DELETE_THEM,
  ],
  orphaned: (task) => [
    `task '${task}' reads files that an earlier build wrote, and that no task writes now`,
    'delete them if they are left over, or pass the task that writes them in place of its folder',
  ],
  unrelated: (task) => [
    `task '${task}' reads files that were written by a task that it does not depend on`,
    'pass it the tasks that it needs in place of their folder, or give each task a folder of its own',
  ],
  moved: (task) => [`task '${task}' now writes in another folder, and keeps its files in the old one`, DELETE_THEM],
  killed: (_, files) => [
    `a build that was killed may have replaced or removed ${files}`,
    'if that was a source, copy it back',
  ],
} satisfies Record<string, (task: string, files: string) => string[]>;

const GONE: readonly Notice[] = ['replaced', 'removed', 'left over', 'killed'];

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
      if (notice === 'no longer written' || notice === 'written again after a later step') {
        return { kind: 'output', stream: 'stderr', text: `${notice}: ${shown.join(', ')} (moved to ${kept})` };
      }
      const single = paths.length === 1 ? paths[0] : undefined;
      const [message = '', fix] = WARNINGS[notice](task, single ?? `${paths.length} files`);
      const uncopied = [...files].flatMap(([path, copy]) => (copy ? [] : displayPath(projectDir, path)));
      const notes = (
        GONE.includes(notice)
          ? [
              { label: 'files', lines: single ? [] : shown },
              { label: single ? 'kept as' : 'kept in', lines: toList(kept) },
              { label: 'too large to keep', lines: firstFew(uncopied, FILES_SHOWN) },
            ]
          : [{ label: 'kept', lines: shown }]
      ).filter(({ lines }) => lines.length > 0);
      return { kind: 'warning', problem: { code: 'conflict', message, notes, fix } };
    });
  }
}
