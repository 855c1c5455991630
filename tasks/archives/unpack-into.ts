import type { ArchiveFormat, ArchiveItem } from '../../src/archive/read-archive.js';
import { unpackArchive } from '../../src/archive/unpack.js';
import type { FileSource, TaskContext } from '../../src/engine/task.js';
import { combineSelections, type Selection } from '../../src/support/selection.js';

export interface UnpackPlan {
  readonly from: FileSource;
  readonly format: ArchiveFormat;
  readonly strip: number;
  readonly selection: Selection;
}

export async function unpackInto(context: TaskContext, folder: string, plan: UnpackPlan): Promise<void> {
  const archives = new Set((await context.files(plan.from)).map(({ path }) => path));
  const names = combineSelections([plan.selection]);
  let files = 0;
  const place = (entry: string, kind: ArchiveItem['kind']): string | undefined => {
    const name = entry.split('/').slice(plan.strip).join('/');
    if (name === '') return undefined;
    const placed = names.select(kind === 'folder' ? `${name}/` : name);
    if (placed && kind !== 'folder') files++;
    return placed;
  };
  // An archive's names must not be able to lead out of the folder through a link that is there.
  const staged = context.staging.pathFor(folder, { followsLinks: false });
  for (const archive of archives) {
    await unpackArchive(archive, staged, { format: plan.format, place, signal: context.signal });
  }
  if (files > 0) return;
  const fix = archives.size > 0 ? "check 'strip' and the patterns" : "check 'from', which names no archive";
  context.warn({ code: 'not-found', message: `'${context.name}' found no file to unpack`, fix });
}
