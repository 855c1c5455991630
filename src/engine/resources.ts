import { getOrCreate } from '../support/collections.js';
import { Children } from './children.js';
import type { TaskEvent } from './events.js';
import { portableDigest } from './portable-data.js';
import type { Resource, ResourceContext } from './task.js';
import type { TaskNode } from './task-graph.js';

/** What resources need from the build that is using them at the moment. */
export interface ResourceUser {
  /** The cache version of tasks that give no `version`. */
  readonly buildCode: string;
  listener(node: TaskNode, event: TaskEvent): void;
}

interface Kept {
  /** A digest of all that it was opened for. */
  readonly key: string;
  readonly value: Promise<unknown>;
  close(): Promise<void>;
}

/** What tasks keep open. It is held by their names, so that it can outlive a reload of the build file. */
export class Resources {
  readonly watching: boolean;
  readonly #kept = new Map<string, Map<string, Kept>>();
  readonly #closing = new Map<Promise<void>, string>();
  readonly #losing = new AbortController();
  #user: ResourceUser = { buildCode: '', listener: () => {} };

  constructor({ watching }: { readonly watching: boolean }) {
    this.watching = watching;
  }

  /** Aborts once a service has died. */
  get lost(): AbortSignal {
    return this.#losing.signal;
  }

  serve(user: ResourceUser): void {
    this.#user = user;
  }

  /** The names of the tasks that have something open. */
  get holders(): string[] {
    return [...this.#kept].flatMap(([name, kept]) => (kept.size > 0 ? name : []));
  }

  /** Whether the task is a service with nothing open. */
  isStopped({ name, task }: TaskNode): boolean {
    return task.definition.service === true && !this.#kept.get(name)?.size;
  }

  keep<T>(node: TaskNode, resource: Resource<T>): Promise<T> {
    const { version = node.buildCode ?? this.#user.buildCode, options } = node.task.definition;
    const key = portableDigest({ version, options, key: resource.key }, "a resource's key", node.projectDir);
    const own = getOrCreate(this.#kept, node.name, () => new Map<string, Kept>());
    const old = own.get(resource.name);
    if (old?.key === key) return old.value as Promise<T>;

    const forget = (): boolean => own.get(resource.name) === kept && own.delete(resource.name);
    const kept = this.#open(node, resource, key, { after: old?.close(), forget });
    own.set(resource.name, kept);
    return kept.value as Promise<T>;
  }

  /** Closes what these tasks keep, and waits for what they were closing already. */
  async release(names: readonly string[] = [...this.#kept.keys()]): Promise<void> {
    for (const name of names) {
      for (const kept of [...(this.#kept.get(name)?.values() ?? [])]) void kept.close();
    }
    await Promise.all([...this.#closing].flatMap(([closed, name]) => (names.includes(name) ? closed : [])));
  }

  #open<T>(
    node: TaskNode,
    resource: Resource<T>,
    key: string,
    { after, forget }: { readonly after?: Promise<void>; forget(): void },
  ): Kept {
    const emit = (event: TaskEvent): void => this.#user.listener(node, event);
    const children = new Children(node.projectDir, emit);
    let closing: Promise<void> | undefined;

    const close = (): Promise<void> => {
      if (closing) return closing;
      forget();
      // One that is still opening may be waiting for a program that only this stops.
      if (!isOpen) void children.stop();
      const closed = value
        .then((opened) => resource.close?.(opened))
        .catch((error) => isOpen && emit({ kind: 'lost', error }))
        .then(() => children.stop())
        .finally(() => this.#closing.delete(closed));
      this.#closing.set(closed, node.name);
      closing = closed;
      return closed;
    };
    const context: ResourceContext = {
      signal: children.signal,
      exec: (command, args, options) => children.exec(command, args, options),
      log: (text) => emit({ kind: 'output', stream: 'stderr', text: String(text) }),
      lost: (error): void => {
        if (closing) return;
        void close();
        if (error !== undefined) emit({ kind: 'lost', error });
        if (node.task.definition.service) this.#losing.abort();
      },
    };

    let isOpen = false;
    const value = Promise.resolve(after).then(() => resource.open(context));
    value.then(() => (isOpen = true), close);
    return { key, value, close };
  }
}
