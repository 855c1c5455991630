import fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { TaskContext } from '../../../src/index.js';
import { asOneCall } from './file-calls.js';
import { describe, namesAt, readTree } from './tree.js';

type Source = Parameters<TaskContext['files']>[0];

/** How a step of a history watches the user's own tasks, and disturbs them. */
export interface TaskHooks {
  /** Called before a task reads, and after it has written. It may edit files, or throw to fail the task. */
  during?(): void;
  /** A task has edited a file in place, as the user told it to. */
  edited?(file: string, before: string, after: string): void;
}

/** Lists a folder as a program would, so that it sees files that came after Trellis looked. */
function list({ projectDir, outputs }: TaskContext, folder: string) {
  const ownOutput = outputs[0] && relative(projectDir, outputs[0]).replaceAll('\\', '/');
  const names = namesAt(readTree(projectDir, [folder]), folder, ownOutput);
  return names.map((name) => ({ name, path: join(projectDir, folder, name) }));
}

/** The code of the user's own tasks. Build files reach it through a global, so that they need no imports. */
export function ownTasks({ during, edited }: TaskHooks) {
  const read = async (context: TaskContext, from: Source, text: string) => {
    during?.();
    const files = typeof from === 'string' ? list(context, from) : await context.files(from);
    return files.map(({ name, path }) => ({ name, content: `${text}(${describe(fs.readFileSync(path, 'latin1'))})` }));
  };
  const write = (file: string, content: string) => {
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(file, content, 'latin1');
  };
  // A second edit changes nothing, so the result does not depend on how often the task has run.
  const mark = (file: string, label: string, text: string) => {
    const before = fs.readFileSync(file, 'latin1');
    const after = before.includes(`${label}=`)
      ? before.replace(new RegExp(`${label}=\\w+`), `${label}=${text}`)
      : `${before} ${label}=${text}`;
    asOneCall(file, () => {
      if (after !== before) fs.writeFileSync(file, after, 'latin1');
      edited?.(file, before, after);
    });
  };

  return {
    async generate(context: TaskContext, from: Source, text: string) {
      const folder = context.outputs[0] as string;
      const files = await read(context, from, text);
      fs.mkdirSync(folder, { recursive: true });
      for (const { name, content } of files) write(join(folder, name), content);
      during?.();
    },
    async join(context: TaskContext, from: Source, text: string) {
      const lines = (await read(context, from, text)).map(({ name, content }) => `${name}=${content}`);
      write(context.outputs[0] as string, lines.sort().join(' '));
      during?.();
    },
    async claim(context: TaskContext, from: Source, folder: string, text: string) {
      for (const { name, content } of await read(context, from, text)) {
        const file = join(context.projectDir, folder, name);
        await context.addOutput(file);
        write(file, content);
      }
      during?.();
    },
    async inPlace(context: TaskContext, from: Source, text: string) {
      during?.();
      for (const { path } of await context.files(from)) if (path.endsWith('.txt')) mark(path, 'formatted', text);
    },
    stamp(context: TaskContext, path: string, text: string) {
      const file = join(context.projectDir, path);
      if (fs.existsSync(file)) mark(file, 'stamped', text);
    },
    link({ projectDir, outputs }: TaskContext, path: string, target: string) {
      const link = join(projectDir, path);
      // As `ln -sfn` does, it replaces a link and never writes through one.
      for (const old of [outputs[0] as string, link]) {
        if (fs.lstatSync(old, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(old);
      }
      if (fs.existsSync(link)) fs.rmdirSync(link);
      fs.mkdirSync(dirname(link), { recursive: true });
      fs.symlinkSync(relative(dirname(link), join(projectDir, target)), link, 'dir');
      during?.();
    },
  };
}
