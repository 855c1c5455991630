import { resolve, sep } from 'node:path';
import { isWithin } from '../../support/paths.js';
import { isPathRoot } from '../file-source.js';
import type { TaskNode } from '../task-graph.js';
import { CLAIMS, type Destination, FOLDER, type Ledger } from './ledger.js';
import { realPath } from './project-folders.js';

/** The paths that a listing of the task's inputs passes over: its outputs, and what it wrote among the inputs. */
export function hiddenFromInputs(node: TaskNode, ledger: Ledger): Set<string> {
  const { outputs, sharedFolder, projectDir } = node;
  const stagedOutputs = node.task.definition.staged ? outputs : [];
  const starts = (node.inputs ?? []).filter(isPathRoot).map(({ origin }) => resolve(projectDir, origin));
  // Records may be long, so only those are read that the listing could meet.
  const holdsInputs = (root: string): boolean => starts.some((start) => isWithin(root, start));
  const isAmongInputs = (root: string): boolean => holdsInputs(root) || starts.some((start) => isWithin(start, root));
  const destinations: Destination[] = [
    ...((sharedFolder ? isAmongInputs(sharedFolder) : starts.length > 0) ? [claimsDestination(node)] : []),
    ...stagedOutputs.filter(holdsInputs).map((root) => ({ root: realPath(root), isShared: false })),
  ];
  return new Set([...outputs, ...destinations.flatMap((destination) => ownFiles(node, destination, ledger))]);
}

/** What a task created at a destination, as it named them. A folder's path ends in a separator. */
export function ownFiles(node: TaskNode, destination: Destination, ledger: Ledger): string[] {
  return [...(ledger.read(node, destination)?.files ?? [])].flatMap(([real, { alias = real, content, existed }]) =>
    existed ? [] : content === FOLDER ? alias + sep : alias,
  );
}

/** Where the task writes besides its declared outputs. */
export function claimsDestination({ sharedFolder }: TaskNode): Destination {
  return sharedFolder === undefined ? CLAIMS : { root: realPath(sharedFolder), isShared: true };
}
