import type { Limiter } from '../../support/concurrency.js';
import type { FileDigests } from '../file-digests.js';
import type { TaskNode } from '../task-graph.js';
import type { OutputClaims } from './claims.js';
import type { Ledger } from './ledger.js';
import type { Notices } from './notices.js';
import type { OwnInputs } from './own-inputs.js';
import type { Trash } from './trash.js';

/** What one build shares among the runs of its tasks. */
export interface BuildScope {
  readonly stateDir: string;
  readonly ledger: Ledger;
  readonly digests: FileDigests;
  readonly claims: OutputClaims<TaskNode>;
  readonly signal: AbortSignal;
  /** In milliseconds since the epoch. */
  readonly startedAt: number;
  /** The shared folders that had no record and may hold leftovers, each with the first task to write there. */
  readonly unrecordedFolders: Map<string, TaskNode>;
  /** Tasks move files into shared folders one at a time, or one could remove a file that another had found in place. */
  readonly inTurn: Limiter;
  /** Hears of each real path that a task writes or removes. */
  onWritten?(path: string): void;
}

/** What the parts of one run's handling of outputs share. */
export interface RunScope extends BuildScope {
  readonly node: TaskNode;
  readonly inputs: OwnInputs;
  readonly trash: Trash;
  readonly notices: Notices;
}
