import { basename, dirname, relative, resolve } from 'node:path';
import type { NameFilter } from '../support/ant-pattern.js';
import { getOrCreate } from '../support/collections.js';
import { displayPath, toPosixPath } from '../support/paths.js';
import type { Problem } from '../support/problem.js';
import { combineSelections } from '../support/selection.js';
import { isPathRoot } from './file-source.js';
import { entriesAt } from './output-files.js';
import { isFolderClaim } from './outputs/claims.js';
import { inDependencyOrder, type TaskNode } from './task-graph.js';

interface Reader {
  readonly node: TaskNode;
  readonly filter: NameFilter;
}

export interface MissingEdge {
  readonly reader: TaskNode;
  readonly warning: Problem;
}

/**
 * Finds the tasks that read by path what another wrote in the same build, with nothing to order the two.
 * No edge could be made beforehand: what a task claims is known only once it has run, and a reader of
 * a wide folder may want none of the outputs in it.
 */
export function findMissingEdges(
  nodes: readonly TaskNode[],
  written: ReadonlyMap<TaskNode, readonly string[]>,
): MissingEdge[] {
  const readers = readersByStart(nodes);
  const closures = new Map<TaskNode, ReadonlySet<TaskNode>>();
  const waitsFor = (node: TaskNode, other: TaskNode): boolean =>
    getOrCreate(closures, node, () => new Set(inDependencyOrder([node]))).has(other);

  return nodes.flatMap((writer) => {
    const found = new Map<TaskNode, MissingEdge>();
    for (const path of written.get(writer)?.filter((each) => !isFolderClaim(each)) ?? []) {
      for (const [start, { node: reader, filter }] of readersAbove(path, readers)) {
        if (found.has(reader) || reader.needs.includes(writer)) continue;
        if (waitsFor(reader, writer) || waitsFor(writer, reader)) continue;
        const file = entriesAt(path).find((each) =>
          filter.accepts(toPosixPath(relative(start, each)) || basename(each)),
        );
        if (file) found.set(reader, { reader, warning: raceWarning(reader, writer, file) });
      }
    }
    return [...found.values()];
  });
}

function readersByStart(nodes: readonly TaskNode[]): Map<string, Reader[]> {
  const readers = new Map<string, Reader[]>();
  for (const node of nodes) {
    for (const root of node.inputs?.filter(isPathRoot) ?? []) {
      const start = resolve(node.projectDir, root.origin);
      getOrCreate(readers, start, () => []).push({ node, filter: combineSelections(root.selections) });
    }
  }
  return readers;
}

function* readersAbove(path: string, readers: ReadonlyMap<string, readonly Reader[]>): Generator<[string, Reader]> {
  for (let start = path; ; start = dirname(start)) {
    for (const reader of readers.get(start) ?? []) yield [start, reader];
    if (dirname(start) === start) return;
  }
}

function raceWarning(reader: TaskNode, writer: TaskNode, file: string): Problem {
  const shown = displayPath(reader.projectDir, file);
  return {
    code: 'conflict',
    message: `task '${reader.name}' reads ${shown} without waiting for '${writer.name}', which writes it, so its result may be out of date`,
    fix: `pass that task to '${reader.name}' in place of the path, or name it in dependsOn, or exclude its files`,
  };
}
