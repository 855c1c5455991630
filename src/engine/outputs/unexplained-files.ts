import { isWithin } from '../../support/paths.js';
import { realPath } from '../../support/real-path.js';
import type { TaskEvent } from '../events.js';
import type { TaskNode } from '../task-graph.js';
import { listEntries } from './entries.js';
import { Notices } from './notices.js';
import { isIgnored } from './old-files.js';
import type { BuildScope } from './run-scope.js';

/**
 * For a shared folder that had no record, as after `.trellis` was deleted: names the old files that no task has
 * claimed. It is asked when the build ends, since other tasks may write there too.
 */
export function nameUnexplainedFiles(
  node: TaskNode,
  root: string,
  { ledger, claims, startedAt }: BuildScope,
): TaskEvent[] {
  if (isWithin(root, ledger.folders.root)) return [];
  const notices = new Notices();
  for (const entry of listEntries(root)) {
    const { path, stats } = entry;
    const isExplained = ledger.entriesFor(path).length > 0 || claims.ownerOf(path) || stats.ctimeMs >= startedAt;
    if (!isExplained && !stats.isDirectory() && !isIgnored(entry, root)) notices.add('unexplained', path);
  }
  return notices.events(node.name, realPath(node.projectDir));
}
