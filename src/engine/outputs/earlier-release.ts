import { toList } from '../../support/collections.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { portablePath } from '../portable-data.js';
import { readState, statePath } from '../state-file.js';
import type { TaskGraph, TaskNode } from '../task-graph.js';
import { TaskRecords } from '../task-record.js';
import { isFolderClaim, locateClaim } from './claims.js';
import type { Destination, Ledger, Written } from './ledger.js';
import { claimsDestination } from './own-files.js';

/**
 * Fills a new ledger from the records in `.trellis/v1`, so that outputs do not pass for the user's files after an
 * upgrade. Those records were less strict, so their files count as inferred, and go by way of the trash.
 */
export function importEarlierRecords(earlierStateDir: string, graph: TaskGraph, ledger: Ledger): void {
  const records = new TaskRecords(earlierStateDir);
  for (const node of graph.nodes.values()) {
    const record = records.read(node);
    if (!record) continue;
    const write = (destination: Destination, names: readonly string[]): void => {
      const files = names.flatMap((name): [string, Written][] => {
        const path = locateClaim(node.projectDir, name);
        const content = /^[0-9a-f]{64}/.exec(record.files[name] ?? '')?.[0];
        return content && !isFolderClaim(path) ? [[realEntry(path), { content, isInferred: true }]] : [];
      });
      if (files.length > 0) ledger.write(node, destination, { files: new Map(files) });
    };
    write(claimsDestination(node), record.claimed);
    for (const output of node.outputs) {
      // That release took the files behind a link for the task's own.
      const root = realEntry(output);
      if (root === realPath(output)) write({ root, isShared: false }, writtenAt(output, node, earlierStateDir));
    }
  }
}

function writtenAt(output: string, { project, projectDir }: TaskNode, stateDir: string): readonly string[] {
  const key = (project ? `${project}:` : '') + portablePath(projectDir, output);
  return toList(readState<{ readonly written?: string[] }>(statePath(stateDir, 'outputs', key))?.written);
}
