import { posix } from 'node:path';
import { crc32 } from 'node:zlib';
import type { ArchiveEntry, ArchiveFile } from '../../src/archive/entries.js';
import { entryTime, isDefaultTime } from '../../src/archive/entry-time.js';
import type { FileSource, Task, TaskContext } from '../../src/engine/task.js';
import type { ManifestAttribute } from '../../src/formats/manifest.js';
import { formatModuleRevisionId } from '../../src/model/ids.js';
import type { Resolution } from '../../src/model/resolution.js';
import { chooseLibraries, type LibraryQuestion, type LibraryVerdict } from '../../src/resolve/provided.js';
import { TrellisError } from '../../src/support/problem.js';
import type { BuiltWar, SinglePageOptions, WarLibrary } from '../war.js';
import { archiveFiles, archiveTree, warnIfEmpty } from './archive-files.js';
import { explode } from './explode.js';
import { libraryNames, plainName } from './library-names.js';
import { verdictInWords } from './library-reasons.js';
import { planJar } from './pack-jar.js';
import { updateZip } from './pack-zip.js';

/** A war's options, with `lib` sorted into configurations and files. */
export interface WarPlan extends Pick<LibraryQuestion, 'declarations' | 'leaveOut'> {
  readonly content: FileSource;
  readonly classes: FileSource;
  readonly webXml?: FileSource;
  readonly libFiles: FileSource;
  readonly packed: readonly Task<Resolution>[];
  readonly provided: readonly Task<Resolution>[];
  readonly manifest: readonly ManifestAttribute[];
  readonly exploded: boolean;
  readonly singlePage?: SinglePageOptions;
}

const LIB = 'WEB-INF/lib/';
const CODE = /^WEB-INF\/(?:classes\/.*\.class|lib\/.*)$/;
const COMPILED_PAGE = /\.(?:jsp|tag)x?$/;

export async function packWar(
  context: TaskContext,
  path: string,
  plan: WarPlan,
): Promise<Pick<BuiltWar, 'lib' | 'leftOut'>> {
  const values = (tasks: readonly Task<Resolution>[]): Resolution[] => tasks.map((task) => context.value(task));
  const verdicts = chooseLibraries({ ...plan, packed: values(plan.packed), provided: values(plan.provided) });
  const resolved = [...libraryNames(verdicts.filter(({ included }) => included))];
  // A container looks no deeper than WEB-INF/lib itself.
  const libFiles = await archiveFiles(context, plan.libFiles, (name) => LIB + posix.basename(name));
  const files = [
    ...(await webXmlFiles(context, plan.webXml)),
    ...(await archiveTree(context, plan.content)),
    ...(await archiveTree(context, plan.classes)),
    ...resolved.map(([verdict, name]) => libraryFile(verdict, name)),
    ...libFiles,
  ];
  warnIfEmpty(context, path, files);
  const served = plan.singlePage
    ? (await import('./single-page.js')).withSinglePage(context, files, plan.singlePage)
    : files;
  const { entries } = await planJar(served, plan.manifest);
  if (plan.exploded) explode(context, path, entries);
  else await packDatedByContent(context, path, entries);

  const leftOut = verdicts.filter(({ included }) => !included).map((verdict) => describe(verdict, plainName(verdict)));
  for (const { name, reason } of leftOut) context.log(`left out ${name}: ${reason}`);
  const named = [...new Set(libFiles.map(({ name }) => posix.basename(name)))];
  const lib = [
    ...resolved.map(([verdict, name]) => describe(verdict, name)),
    ...named.map((name) => ({ name, reason: "among the files of 'lib'" })),
  ];
  return { lib, leftOut };
}

/**
 * Every file gets such a date, since a JSP may include any. Jetty reads local headers, and without ETags it needs dates
 * that rise. Only `SOURCE_DATE_EPOCH` can give those, so the local headers are left to it.
 */
async function packDatedByContent(context: TaskContext, path: string, entries: readonly ArchiveEntry[]): Promise<void> {
  const salt = entries.some(({ name }) => COMPILED_PAGE.test(name)) ? await saltOfCode(context, entries) : 0;
  const dated = entries.map(({ name, mode, content }): ArchiveEntry => {
    return { name, mode, content, contentDateIn: 'central', dateSalt: COMPILED_PAGE.test(name) ? salt : 0 };
  });
  await updateZip(context, path, dated);
  if (isDefaultTime(entryTime(process.env.SOURCE_DATE_EPOCH))) return;
  context.log('if Jetty or unzip unpacks this war, its changes show only when SOURCE_DATE_EPOCH has risen');
}

/** A compiled page holds the constants and signatures of the classes that it uses, so its date changes with any class. */
async function saltOfCode({ staging }: TaskContext, entries: readonly ArchiveEntry[]): Promise<number> {
  const lines: string[] = [];
  for (const { name, content } of entries) {
    if (typeof content === 'string' && CODE.test(name)) lines.push(`${name} ${await staging.digestOf(content)}`);
  }
  return crc32(lines.join('\n'));
}

async function webXmlFiles(context: TaskContext, webXml: FileSource | undefined): Promise<ArchiveFile[]> {
  const files = await archiveFiles(context, webXml, () => 'WEB-INF/web.xml');
  if (webXml === undefined || files.length === 1) return files;
  throw new TrellisError({
    code: 'invalid-build',
    message: `war.webXml must name one file, but names ${files.length}`,
    notes: files.length > 0 ? [{ label: 'such as', lines: files.slice(0, 3).map(({ origin }) => origin) }] : [],
    fix: 'name the web.xml itself, or leave the option out',
  });
}

function libraryFile({ module, artifact }: LibraryVerdict, name: string): ArchiveFile {
  const origin = formatModuleRevisionId(module);
  if (artifact.path !== undefined) return { name: LIB + name, mode: 0o644, content: artifact.path, origin };
  throw new TrellisError({ code: 'not-found', message: `${name} of ${origin} has not been downloaded` });
}

function describe(verdict: LibraryVerdict, name: string): WarLibrary {
  return { name, module: formatModuleRevisionId(verdict.module), reason: verdictInWords(verdict) };
}
