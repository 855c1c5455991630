import { mkdirSync, statSync, symlinkSync } from 'node:fs';
import type { TaskContext } from '../../src/engine/task.js';
import { displayPath } from '../../src/support/paths.js';
import { errorCode } from '../../src/support/system-error.js';
import type { ResolvedFile } from './resolved-files.js';
import { planRetrieve, sourceInTheWay } from './retrieve-plan.js';
import { othersIn } from './sync-folder.js';

export interface RetrieveJob {
  readonly files: readonly ResolvedFile[];
  readonly pattern: string;
  readonly symlink: boolean;
  /** A folder that must hold nothing else afterwards. */
  readonly syncFolder?: string;
}

/** How a file system says that it has no symbolic links, or not for this user. */
const NO_LINKS = new Set(['EPERM', 'ENOTSUP', 'ENOSYS']);

/** Stages a copy of each artifact, or a link to it, and returns their places. */
export async function retrieveFiles(job: RetrieveJob, context: TaskContext): Promise<string[]> {
  const { staging, projectDir } = context;
  const copies = planRetrieve(job.files, job.pattern, projectDir);
  for (const { file, to } of copies) {
    if (file.path === to) throw sourceInTheWay(file.path);
    if (job.symlink && tryLink(file.path, staging.pathFor(to))) continue;
    staging.copy({ path: file.path, mode: statSync(file.path).mode & 0o100 ? 0o755 : 0o644 }, to);
  }
  if (job.syncFolder !== undefined) {
    const { files, folders } = othersIn(job.syncFolder, copies);
    mkdirSync(staging.pathFor(job.syncFolder), { recursive: true });
    await staging.remove([...files, ...folders]);
    for (const path of files) context.log(`removed ${displayPath(projectDir, path)}`);
  }
  return copies.map(({ to }) => to);
}

/** What `sync` would remove. While the dependencies are yet to be resolved, that may be any file. */
export function previewSync(
  files: readonly ResolvedFile[] | undefined,
  pattern: string,
  folder: string,
  projectDir: string,
): string[] {
  const condition = files ? '' : ', unless it is among the dependencies';
  const others = othersIn(folder, planRetrieve(files ?? [], pattern, projectDir));
  return others.files.map((path) => `remove ${displayPath(projectDir, path)}${condition}`);
}

/** Returns false where the system makes no links. */
export function tryLink(from: string, to: string): boolean {
  try {
    symlinkSync(from, to, 'file');
    return true;
  } catch (error) {
    if (NO_LINKS.has(errorCode(error) ?? '')) return false;
    throw error;
  }
}
