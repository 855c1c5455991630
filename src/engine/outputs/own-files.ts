import { resolve, sep } from 'node:path';
import { isWithin } from '../../support/paths.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { isPathRoot } from '../file-source.js';
import type { TaskNode } from '../task-graph.js';
import { CLAIMS, type Destination, FOLDER, type Ledger } from './ledger.js';

/**
 * The paths that a listing of the task's inputs passes over: its outputs, and what it wrote among the inputs.
 * Each is given as the task names it and as its real path, since a link may lead the listing there.
 */
export function hiddenFromInputs(node: TaskNode, ledger: Ledger): Set<string> {
  const { inputs = [], outputs, sharedFolder, projectDir } = node;
  const { staged } = node.task.definition;
  const starts = inputs.filter(isPathRoot).map(({ origin }) => realPath(resolve(projectDir, origin)));
  if (starts.length === 0) return new Set(outputs);
  // A program's output may itself be a link to the sources.
  const realOutputs = outputs.map(staged ? realPath : realEntry);
  // Records may be long, so only those are read that the listing could meet.
  const holdsInputs = (root: string): boolean => starts.some((start) => isWithin(root, start));
  const isAmongInputs = (root: string): boolean => holdsInputs(root) || starts.some((start) => isWithin(start, root));
  const destinations: Destination[] = [
    ...(!sharedFolder || isAmongInputs(realPath(sharedFolder)) ? [claimsDestination(node)] : []),
    ...(staged ? realOutputs.filter(holdsInputs) : []).map((root) => ({ root, isShared: false })),
  ];
  return new Set([...outputs, ...realOutputs, ...destinations.flatMap((each) => ownFiles(node, each, ledger))]);
}

/** What a task created at a destination, by the paths that it gave and by their real ones. A folder's path ends in a separator. */
export function ownFiles(node: TaskNode, destination: Destination, ledger: Ledger): string[] {
  return [...(ledger.read(node, destination)?.files ?? [])].flatMap(([real, { alias = real, content, preexisting }]) =>
    preexisting ? [] : [...new Set([alias, real])].map((path) => (content === FOLDER ? path + sep : path)),
  );
}

/** Where the task writes besides its declared outputs. */
export function claimsDestination({ sharedFolder }: TaskNode): Destination {
  return sharedFolder === undefined ? CLAIMS : { root: realPath(sharedFolder), isShared: true };
}
