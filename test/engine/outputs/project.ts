import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { entriesAt } from '../../../src/engine/output-files.js';
import { buildFile, puppetProject } from '../../harness/puppets.js';
import type { Files } from '../../harness/workspace.js';

export const posix = test.skipIf(process.platform === 'win32');

/** A project whose `targets` has this body, with the built-in tasks as `tasks`. */
export function outputProject(targets: string, files: Files = {}) {
  const project = puppetProject(targets, files);
  return {
    ...project,
    retarget: (text: string) => project.write({ 'build.config.ts': buildFile(text) }),
    /** Runs a build that must succeed, and gives its messages. */
    async run(...args: string[]) {
      const { code, stderr } = await project.trellis(args);
      expect(code, stderr).toBe(0);
      return stderr;
    },
    names: (folder: string) => readdirSync(project.path(folder)).sort(),
    /** The text of every file in the trash. */
    trash: () => entriesAt(project.path('.trellis/trash')).map((file) => readFileSync(file, 'utf8')),
  };
}

/** A task of the user's own that copies `src` to a folder. */
export const mirror = (to: string, more = '') => `puppet({ inputs: 'src', outputs: '${to}/', ${more} async run(c) {
  for (const file of await c.files('src')) fs.copyFileSync(file.path, '${to}/' + file.name);
} })`;
