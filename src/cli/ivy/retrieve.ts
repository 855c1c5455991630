import { lstat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { type ResolvedFile, resolvedFiles } from '../../../tasks/dependencies/resolved-files.js';
import { type Copy, fileIdentity, planRetrieve } from '../../../tasks/dependencies/retrieve-plan.js';
import { writeIvyXml } from '../../formats/ivy-xml/write.js';
import { patternFault, patternRoot } from '../../model/artifact-pattern.js';
import { formatModuleRevisionId, IVY_XML } from '../../model/ids.js';
import { compareRevisions } from '../../model/revision-order.js';
import { getOrCreate } from '../../support/collections.js';
import { mapConcurrently } from '../../support/concurrency.js';
import { digestFile } from '../../support/digest.js';
import { displayPath, isWithin } from '../../support/paths.js';
import { undefinedIfMissing } from '../../support/system-error.js';
import { counted } from '../../support/wording.js';
import { usageError } from '../flags.js';
import { placeFiles, syncFolder } from './place-files.js';
import type { ResolvedRun } from './run.js';

const FILES_AT_ONCE = 16;

export async function retrieve(run: ResolvedRun): Promise<void> {
  const { flags, expanded, resolution, log, signal } = run;
  const given = expanded('retrieve', '');
  const pattern = given.includes('[') ? given : `${given}/lib/[conf]/[artifact].[ext]`;
  const ivyPattern = flags.ivypattern && expanded('ivypattern', '');
  const artifacts = plan(resolvedFiles(resolution), pattern, run);
  const descriptors = ivyPattern ? plan(await writeDescriptors(run), ivyPattern, run) : [];
  if (flags.sync) {
    const folders = [pattern, ivyPattern].flatMap((each) => (each ? folderToSync(each, run.dir) : []));
    for (const folder of new Set(folders)) {
      const removed = await syncFolder(folder, [...artifacts, ...descriptors]);
      for (const path of removed) log.info(`removed ${displayPath(run.dir, path)}`);
    }
  }
  await placeFiles(await outdated(artifacts, run), flags.symlink !== undefined, signal);
  await placeFiles(await outdated(descriptors, run), false, signal);
  log.info(`retrieved ${counted(artifacts.length, 'artifact')}`);
}

/** Where modules or revisions compete for a path, Ivy lets the youngest have it. */
function plan(files: readonly ResolvedFile[], pattern: string, run: ResolvedRun): Copy[] {
  const { dir, log } = run;
  const fault = patternFault(pattern);
  if (fault) throw usageError(`cannot use the pattern '${pattern}': ${fault}`, "write it like 'lib/[artifact].[ext]'");
  const rivals = new Map<string, ResolvedFile[]>();
  for (const { file, to } of files.flatMap((each) => planRetrieve([each], pattern, dir))) {
    getOrCreate(rivals, fileIdentity(to), () => []).push(file);
  }
  const idOf = ({ id }: ResolvedFile): string => formatModuleRevisionId(id);
  const winners = [...rivals].flatMap(([path, all]) => {
    const winner = idOf(all.reduce((a, b) => (compareAges(b, a, run) > 0 ? b : a)));
    const losers = [...new Set(all.map(idOf))].filter((id) => id !== winner);
    const message = `${displayPath(dir, path)} is taken from ${winner}, and not from ${losers.join(', ')}`;
    if (losers.length > 0) log.warn([{ code: 'conflict', message, fix: 'add [conf] or [revision] to the pattern' }]);
    return all.filter((file) => idOf(file) === winner);
  });
  return planRetrieve(winners, pattern, dir);
}

function compareAges(a: ResolvedFile, b: ResolvedFile, { descriptorOf }: ResolvedRun): number {
  const [first, second] = [a, b].map(({ id }) => descriptorOf(formatModuleRevisionId(id))?.published);
  return (first && second && first - second) || compareRevisions(a.id.revision, b.id.revision);
}

/** An ivy.xml for each module that has a descriptor, be that a POM. */
async function writeDescriptors({ resolution, descriptorOf, scratchDir }: ResolvedRun): Promise<ResolvedFile[]> {
  const wanted = Object.entries(resolution.configurations).flatMap(([configuration, { modules }]) =>
    modules.map(({ id }) => ({ id, configuration })),
  );
  const files = await mapConcurrently([...wanted.entries()], FILES_AT_ONCE, async ([index, { id, configuration }]) => {
    const descriptor = descriptorOf(formatModuleRevisionId(id));
    if (!descriptor || descriptor.format === 'assumed') return [];
    const path = join(scratchDir, `ivy-${index}.xml`);
    await writeFile(path, writeIvyXml(descriptor));
    return [{ path, id, artifact: IVY_XML, configuration }];
  });
  return files.flat();
}

function folderToSync(pattern: string, dir: string): string {
  const folder = resolve(dir, patternRoot(pattern));
  if (!isWithin(folder, dir)) return folder;
  throw usageError(
    `-sync with the pattern '${pattern}' would delete the working folder's own files`,
    "start the pattern with a folder that holds nothing else, such as 'lib/'",
  );
}

async function outdated(copies: readonly Copy[], { flags }: ResolvedRun): Promise<Copy[]> {
  const [mode] = flags.overwriteMode ?? [];
  const stays = async ({ file, to }: Copy): Promise<boolean> => {
    const present = await lstat(to).catch(undefinedIfMissing);
    if (!present || mode === 'always') return false;
    if (mode === 'never') return true;
    return !flags.symlink && present.isFile() && (await digestFile(to)) === (await digestFile(file.path));
  };
  const staying = await mapConcurrently(copies, FILES_AT_ONCE, stays);
  return copies.filter((_, index) => !staying[index]);
}
