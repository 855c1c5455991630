import type { Problem } from '../support/problem.js';
import type { Progress } from './task.js';
import type { TaskNode } from './task-graph.js';

export type Change = 'added' | 'changed' | 'removed';

/** Why a task runs. */
export type Reason =
  | { readonly kind: 'forced' | 'no-inputs' | 'no-record' | 'code' | 'declaration' | 'expired' | 'stopped' }
  /** Its upstream tasks' files lie elsewhere, or its shared folder does. */
  | { readonly kind: 'moved' | 'redirected' }
  | {
      readonly kind: 'option' | 'env' | 'tool' | 'upstream' | 'input' | 'output';
      readonly name: string;
      readonly change: Change;
    };

export type TaskOutcome =
  | { readonly kind: 'ran'; readonly milliseconds: number }
  /** The output cache had its result. The reasons are why it was not up to date. */
  | {
      readonly kind: 'restored';
      readonly from: string;
      readonly reasons: readonly Reason[];
      readonly milliseconds: number;
    }
  | { readonly kind: 'fresh' }
  | { readonly kind: 'failed'; readonly error: unknown }
  | { readonly kind: 'interrupted' }
  /** The build had stopped, or a task that it needs did not succeed. */
  | { readonly kind: 'skipped' }
  /** In a dry run. */
  | { readonly kind: 'would-run'; readonly reasons: readonly Reason[]; readonly preview?: readonly string[] }
  /** In a dry run: whether it would run depends on what these tasks would give. */
  | { readonly kind: 'may-run'; readonly after: readonly TaskNode[]; readonly preview?: readonly string[] };

export type OutputStream = 'stdout' | 'stderr';

export type TaskEvent =
  | { readonly kind: 'started'; readonly reasons: readonly Reason[] }
  | { readonly kind: 'output'; readonly stream: OutputStream; readonly text: string }
  | { readonly kind: 'warning'; readonly problem: Problem }
  | { readonly kind: 'progress'; readonly progress: Progress }
  /** Something that the task keeps open has broken down. It may come at any time after the task started. */
  | { readonly kind: 'lost'; readonly error: unknown }
  | { readonly kind: 'ended'; readonly outcome: TaskOutcome };

export type TaskListener = (node: TaskNode, event: TaskEvent) => void;
