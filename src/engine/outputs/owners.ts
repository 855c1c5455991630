import { orUndefined } from '../../support/attempt.js';
import { getOrCreate } from '../../support/collections.js';
import { digest } from '../../support/digest.js';
import { portableDigest } from '../portable-data.js';
import { isTask } from '../task.js';
import type { TaskGraph, TaskNode } from '../task-graph.js';

/** The task that a record was written for, as two short digests. */
export interface Owner {
  readonly name: string;
  readonly declaration: string;
}

/**
 * Tells whose a record in a shared folder is. A name alone cannot: a task may be renamed, and adding an unnamed task
 * renumbers the others. So a record goes to the task that is declared the same way, and only then to that of its name.
 */
export class Owners {
  readonly #graph: TaskGraph;
  readonly #owners = new Map<TaskNode, Owner>();
  #live: { readonly byName: Map<string, Owner>; readonly declarations: Set<string> } | undefined;

  constructor(graph: TaskGraph) {
    this.#graph = graph;
  }

  of(node: TaskNode): Owner {
    return getOrCreate(this.#owners, node, () => {
      const upstream = (node.inputs ?? []).flatMap(({ origin }) =>
        isTask(origin) ? (this.#graph.nodes.get(origin) ?? []) : [],
      );
      const declaration = digest([node, ...upstream].map(digestDeclaration).join());
      return { name: nameKey(node), declaration: declaration.slice(0, 12) };
    });
  }

  /** The records that are this task's. With `adoptsOrphans`, so are those of tasks that no longer exist. */
  recordsOf<T extends Owner>(node: TaskNode, records: readonly T[], adoptsOrphans: boolean): T[] {
    const own = this.of(node);
    const isExact = ({ name, declaration }: Owner): boolean => name === own.name && declaration === own.declaration;
    if (!adoptsOrphans && records.some(isExact)) return records.filter(isExact);

    const { byName, declarations } = this.#liveOwners();
    const recorded = new Set(records.map(({ declaration }) => declaration));
    return records.filter((record) => {
      const namesake = byName.get(record.name);
      if (namesake?.declaration === record.declaration) return namesake === own;
      if (declarations.has(record.declaration)) return record.declaration === own.declaration;
      return namesake && !recorded.has(namesake.declaration) ? namesake === own : adoptsOrphans;
    });
  }

  #liveOwners(): { readonly byName: Map<string, Owner>; readonly declarations: Set<string> } {
    if (this.#live) return this.#live;
    const owners = Array.from(this.#graph.nodes.values(), (node) => this.of(node));
    this.#live = {
      byName: new Map(owners.map((owner) => [owner.name, owner])),
      declarations: new Set(owners.map(({ declaration }) => declaration)),
    };
    return this.#live;
  }
}

export function nameKey({ name }: TaskNode): string {
  return digest(name).slice(0, 12);
}

const declarationDigests = new WeakMap<TaskNode, string>();

function digestDeclaration(node: TaskNode): string {
  const { kind, options, version, run } = node.task.definition;
  const known = declarationDigests.get(node);
  if (known !== undefined) return known;
  const roots = node.inputs?.map((root) => (isTask(root.origin) ? root.selections : root));
  const parts = { project: node.project, kind, roots, options, code: version === undefined && String(run) };
  // Options that are no JSON data are reported when their task runs.
  const found = orUndefined(() => portableDigest(parts, 'a task', node.projectDir)) ?? '';
  declarationDigests.set(node, found);
  return found;
}
