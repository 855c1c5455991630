import { resolve } from 'node:path';
import { toList } from '../support/collections.js';
import { isWithin } from '../support/paths.js';
import { TrellisError } from '../support/problem.js';
import { suggestName } from '../support/suggest.js';
import { type FileRoot, fileRoots, isPathRoot } from './file-source.js';
import { OutputClaims } from './outputs/claims.js';
import { isTask, type Task, type TaskPlace } from './task.js';
import { blaming, TaskDeclarationError } from './task-error.js';

/** A task with its name, its paths and its edges settled. */
export interface TaskNode extends TaskPlace {
  /** Unique in the graph, so in a build of several projects it is qualified. */
  readonly name: string;
  /** Its name within its project, which is the one that the task itself is told. */
  readonly localName: string;
  /** Set only in a build of several projects, each of which has code of its own. */
  readonly project?: string;
  readonly buildCode?: string;
  readonly task: Task;
  /** Undefined when the task declares no inputs. */
  readonly inputs: readonly FileRoot[] | undefined;
  /** Absolute paths. */
  readonly outputs: readonly string[];
  /** The outputs that were written with a closing slash. */
  readonly outputFolders: readonly string[];
  readonly sharedFolder?: string;
  /** Every task that must finish first, in the order declared. Late inputs join these, and `inputs`, in a run. */
  readonly needs: readonly TaskNode[];
}

/** Every task that a build's targets reach. It is checked whole, so no name or error depends on what is run. */
export interface TaskGraph {
  readonly targets: ReadonlyMap<string, TaskNode>;
  readonly nodes: ReadonlyMap<Task, TaskNode>;
}

export const DEFAULT_TARGET = 'default';

type GrowingNode = TaskNode & { readonly needs: TaskNode[] };

/** One build file's share of a graph. */
export interface GraphPart extends Pick<TaskNode, 'project' | 'projectDir' | 'buildCode'> {
  readonly targets: ReadonlyMap<string, Task>;
}

/** Such as `web:package`. The root project's name is empty. */
export function qualifiedName(project: string | undefined, name: string): string {
  return project === undefined ? name : `${project}:${name}`;
}

export function createTaskGraph(projectDir: string, targets: ReadonlyMap<string, Task>): TaskGraph {
  return joinTaskGraphs([{ projectDir, targets }]);
}

/** One graph, with its targets under their qualified names. A task belongs to the first part that holds it. */
export function joinTaskGraphs(parts: readonly GraphPart[]): TaskGraph {
  const nodes = new Map<Task, GrowingNode>();
  const named = new Map(
    parts.flatMap(({ project, targets }) =>
      Array.from(targets, ([name, task]) => [qualifiedName(project, name), task]),
    ),
  );
  const needs = new Map(parts.flatMap((part) => addNodes(part, nodes, named)));
  const nodeOf = (task: Task): TaskNode => nodes.get(task) as TaskNode;
  for (const [node, tasks] of needs) for (const task of new Set(tasks)) node.needs.push(nodeOf(task));
  linkReadersToWriters([...nodes.values()]);
  inDependencyOrder(nodes.values());
  return { targets: new Map(Array.from(named, ([name, task]) => [name, nodeOf(task)])), nodes };
}

/** Makes a node of each task that a part's targets reach, and returns them with what they need. */
function addNodes(
  { targets, ...origin }: GraphPart,
  nodes: Map<Task, GrowingNode>,
  named: ReadonlyMap<string, Task>,
): [GrowingNode, Task[]][] {
  const nameOf = createNamer(targets);
  const added: [GrowingNode, Task[]][] = [];
  const add = (task: Task): void => {
    if (nodes.has(task)) return;
    const node = blaming(task, () => createNode(task, nameOf(task), origin));
    nodes.set(task, node);
    added.push([node, []]);
  };
  for (const task of targets.values()) add(task);
  // An array's iterator also visits what is added on the way.
  for (const [node, needs] of added) {
    for (const need of blaming(node.task, () => declaredNeeds(node))) {
      if (isTask(need)) add(need);
      needs.push(isTask(need) ? need : blaming(node.task, () => targetNamed(need, node, targets, named)));
    }
  }
  return added;
}

/** A target has its own name, and any other task that of its kind, numbered where that is taken. */
function createNamer(targets: ReadonlyMap<string, Task>): (task: Task) => string {
  const names = new Map<Task, string>();
  for (const [name, task] of targets) {
    if ((names.get(task) ?? DEFAULT_TARGET) === DEFAULT_TARGET) names.set(task, name);
  }
  const taken = new Set(targets.keys());
  const counts = new Map<string, number>();
  return (task) => {
    const own = names.get(task);
    if (own !== undefined) return own;
    const kind = task.definition.kind ?? 'task';
    for (let count = (counts.get(kind) ?? 0) + 1; ; count++) {
      const name = count === 1 ? kind : `${kind}-${count}`;
      if (taken.has(name)) continue;
      counts.set(kind, count);
      taken.add(name);
      return name;
    }
  };
}

function createNode(task: Task, localName: string, origin: Omit<GraphPart, 'targets'>): GrowingNode {
  const { project, projectDir } = origin;
  const name = qualifiedName(project, localName);
  const { inputs, outputs, sharedFolder } = task.definition;
  const place = { name: localName, projectDir };
  const declared = toList(typeof outputs === 'function' ? outputs(place) : outputs);
  const locate = (path: string): string => locateOutput(path, { name, projectDir });
  return {
    ...origin,
    name,
    localName,
    task,
    inputs: inputs === undefined ? undefined : fileRoots(inputs),
    outputs: declared.map(locate),
    outputFolders: declared.filter((path) => /[/\\]$/.test(path)).map(locate),
    sharedFolder: sharedFolder && resolve(projectDir, sharedFolder(place)),
    needs: [],
  };
}

function locateOutput(path: unknown, { name, projectDir }: TaskPlace): string {
  const refuse = (message: string, fix: string): TrellisError =>
    new TrellisError({ code: 'invalid-build', message: `an output of task '${name}' ${message}`, fix });
  if (typeof path !== 'string' || /[*?]/.test(path)) throw refuse('is not a plain path', 'name a file or a folder');
  const absolute = resolve(projectDir, path);
  if (isWithin(absolute, projectDir))
    throw refuse('holds the whole project', 'name a folder within it, such as build/out');
  return absolute;
}

function declaredNeeds({ task, name, inputs = [] }: TaskNode): (Task | string)[] {
  const ordered = toList(task.definition.dependsOn);
  if (!ordered.every((need) => typeof need === 'string' || isTask(need))) {
    const message = `task '${name}' depends on something that is no task`;
    throw new TrellisError({ code: 'invalid-build', message, fix: 'list tasks, or names of targets, in dependsOn' });
  }
  return [...ordered, ...inputs.map(({ origin }) => origin).filter(isTask)];
}

function targetNamed(
  name: string,
  asker: TaskNode,
  own: ReadonlyMap<string, Task>,
  all: ReadonlyMap<string, Task>,
): Task {
  const known = name.includes(':') ? all : own;
  const found = known.get(name);
  if (found) return found;
  const message = `task '${asker.name}' depends on '${name}', which is no target`;
  throw new TrellisError({ code: 'invalid-build', message, fix: suggestName(name, known.keys()) });
}

/** A path within another task's output makes an edge too. Otherwise the two would race. */
function linkReadersToWriters(nodes: readonly GrowingNode[]): void {
  const claims = claimDeclaredOutputs(nodes);
  for (const node of nodes) {
    for (const { origin } of node.inputs?.filter(isPathRoot) ?? []) {
      const writer = claims.ownerOf(resolve(node.projectDir, origin));
      if (writer && writer !== node && !node.needs.includes(writer)) node.needs.push(writer);
    }
  }
}

export function claimDeclaredOutputs(nodes: Iterable<TaskNode>): OutputClaims<TaskNode> {
  const claims = new OutputClaims<TaskNode>();
  for (const node of nodes) {
    for (const path of node.outputs) blaming(node.task, () => claims.claim(path, node));
  }
  return claims;
}

/** The roots and all that they need, each after its needs. Iterative, since a chain may be very long. */
export function inDependencyOrder(roots: Iterable<TaskNode>): TaskNode[] {
  const ordered = new Set<TaskNode>();
  const open = new Set<TaskNode>();
  const stack: { readonly node?: TaskNode; readonly rest: Iterator<TaskNode> }[] = [{ rest: roots[Symbol.iterator]() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { done, value: need } = top.rest.next();
    if (done) {
      stack.pop();
      if (top.node && open.delete(top.node)) ordered.add(top.node);
    } else if (open.has(need)) {
      throw cycleError([...open], need);
    } else if (!ordered.has(need)) {
      open.add(need);
      stack.push({ node: need, rest: need.needs.values() });
    }
  }
  return [...ordered];
}

function cycleError(path: readonly TaskNode[], again: TaskNode): TrellisError {
  const names = [...path.slice(path.indexOf(again)), again].map((node) => node.name);
  return new TaskDeclarationError(again.task, {
    code: 'cycle',
    message: `tasks depend on each other in a cycle: ${names.join(' -> ')}`,
    fix: 'remove one of these edges',
  });
}
