import { displayPath, isWithin } from '../../support/paths.js';
import { invalidBuild, type TrellisError } from '../../support/problem.js';
import { realEntry, realPath } from '../../support/real-path.js';
import type { FileDigests } from '../file-digests.js';
import type { TaskNode } from '../task-graph.js';
import type { OutputClaims } from './claims.js';
import { entryAt, hashEntries } from './entries.js';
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

/** The real path of an output. A link there is followed if the user made it, and is itself the output if a task did. */
export async function locateOutput(path: string, { node, ledger, digests }: RunScope): Promise<string> {
  const own = realEntry(path);
  const entry = entryAt(own);
  const [link] = entry?.stats.isSymbolicLink() ? await hashEntries([entry], digests) : [];
  const real = link && !ledger.proofOf(own, link.content) ? realPath(own) : own;
  if (!node.outputs.includes(path) || !isWithin(real, realPath(node.projectDir))) return real;
  throw invalidBuild(
    `the output ${displayPath(node.projectDir, path)} of task '${node.name}' leads to the whole project`,
    'remove the link, or name another folder',
  );
}

export function ownInputError({ node }: RunScope, verb: 'write over' | 'remove', path: string): TrellisError {
  return invalidBuild(
    `'${node.name}' would ${verb} ${displayPath(realPath(node.projectDir), path)}, which it reads`,
    "choose another place for its output, or leave that file out of its inputs with 'exclude'",
  );
}
