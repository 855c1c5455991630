import { readFile } from 'node:fs/promises';
import { type ArchiveEntry, type ArchiveFile, entryName, planEntries } from '../../src/archive/entries.js';
import type { FileSource, TaskContext } from '../../src/engine/task.js';
import {
  MANIFEST,
  type Manifest,
  type ManifestAttribute,
  parseManifest,
  withAttributes,
  writeManifest,
} from '../../src/formats/manifest.js';
import { nearestName } from '../../src/support/suggest.js';
import { archiveTree, warnIfEmpty } from './archive-files.js';
import { type Merged, type MergePlan, withMergedJars } from './merge-jars.js';
import { updateZip } from './pack-zip.js';

const DEFAULT_MANIFEST: Manifest = { main: [['Created-By', 'Trellis']], sections: [] };
/** What a servlet container serves or compiles from a jar in WEB-INF/lib: resources, tag files and tag libraries. */
const WEB_CONTENT = /^META-INF\/(resources\/|tags\/|.*\.tld$)/;

export interface JarPlan {
  readonly from?: FileSource;
  readonly manifest: readonly ManifestAttribute[];
  readonly merge?: MergePlan;
}

export async function packJar(context: TaskContext, path: string, plan: JarPlan): Promise<void> {
  const own = await archiveTree(context, plan.from);
  if (plan.from !== undefined) warnIfEmpty(context, path, own);
  const pack = async ({ files, isMultiRelease }: Merged): Promise<void> => {
    const attributes: ManifestAttribute[] = isMultiRelease ? [['Multi-Release', 'true']] : [];
    const { entries, manifest } = await planJar(files, [...attributes, ...plan.manifest]);
    warnOfMissingMainClass(context, manifest, entries);
    await updateZip(context, path, entries);
  };
  if (plan.merge) await withMergedJars(context, own, plan.merge, pack);
  else await pack({ files: own, isMultiRelease: false });
}

/** Entries that start with the manifest, where `JarInputStream` looks for it. One among `files` is its base. */
export async function planJar(
  files: readonly ArchiveFile[],
  attributes: readonly ManifestAttribute[],
): Promise<{ entries: ArchiveEntry[]; manifest: Manifest }> {
  // Java finds the manifest in any letter case.
  const named = files.map((file) => (entryName(file).toUpperCase() === MANIFEST ? { ...file, name: MANIFEST } : file));
  const given = named.find(({ name }) => name === MANIFEST)?.content;
  const base = typeof given === 'string' ? parseManifest(await readFile(given), given) : DEFAULT_MANIFEST;
  const manifest = withAttributes(base, attributes);
  const first = { name: MANIFEST, mode: 0o644, content: writeManifest(manifest), origin: 'the manifest' };
  const rest = planEntries(given === undefined ? [first, ...named] : named).filter(({ name }) => name !== MANIFEST);
  return { entries: [first, ...rest.map(withWebDate)], manifest };
}

/** Tomcat reads the local headers of a jar in a war that it has not unpacked. */
function withWebDate(entry: ArchiveEntry): ArchiveEntry {
  return WEB_CONTENT.test(entry.name) ? { ...entry, contentDateIn: 'central-and-local' } : entry;
}

function warnOfMissingMainClass(context: TaskContext, { main }: Manifest, entries: readonly ArchiveEntry[]): void {
  const attributes = new Map(main.map(([name, value]) => [name.toLowerCase(), value]));
  const mainClass = attributes.get('main-class')?.trim().replaceAll('/', '.');
  if (mainClass === undefined || attributes.has('class-path')) return;
  const classes = entries.flatMap(({ name }) =>
    name.endsWith('.class') ? name.slice(0, -6).replaceAll('/', '.') : [],
  );
  if (classes.includes(mainClass)) return;
  const nearest = classes.find((name) => name.endsWith(`.${mainClass}`)) ?? nearestName(mainClass, classes);
  context.warn({
    code: 'not-found',
    message: `the main class ${mainClass} is not in the jar`,
    fix: nearest ? `did you mean '${nearest}'?` : "name the class with its package, and put its javac task in 'from'",
  });
}
