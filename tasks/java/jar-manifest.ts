import { withZip, type ZipReader } from '../../src/archive/zip-reader.js';
import { MANIFEST, parseManifest } from '../../src/formats/manifest.js';

function manifestBytes(zip: ZipReader): Buffer | undefined {
  const entry = zip.find(MANIFEST) ?? zip.entries.find(({ name }) => name.toUpperCase() === MANIFEST);
  return entry && zip.read(entry);
}

/** The URLs in `Class-Path` and `Boot-Class-Path`. Java follows them even where other lines are not UTF-8. */
export function classPathReferences(zip: ZipReader): string[] {
  const unfolded = (manifestBytes(zip)?.toString('latin1') ?? '').replace(/\r\n?/g, '\n').replaceAll('\n ', '');
  const [main = ''] = Buffer.from(unfolded, 'latin1').toString().split('\n\n');
  return [...main.matchAll(/^(?:Boot-)?Class-Path: (.*)/gim)].flatMap(([, urls = '']) => urls.match(/\S+/g) ?? []);
}

/** A jar's main attributes, by their names in lower case. */
export function mainAttributes(zip: ZipReader): Map<string, string> {
  const bytes = manifestBytes(zip);
  const main = bytes ? parseManifest(bytes, `${zip.path}!/${MANIFEST}`).main : [];
  return new Map(main.map(([name, value]) => [name.toLowerCase(), value.trim()]));
}

/** How `java -jar` would start a jar. */
export interface EntryPoint {
  readonly mainClass: string;
  /** Stand for the attributes that Java honours only with `-jar`. */
  readonly jvmArgs: readonly string[];
}

export async function entryPointOf(jar: string, feature: number): Promise<EntryPoint | undefined> {
  const attributes = await withZip(jar, mainAttributes);
  const mainClass = attributes.get('main-class');
  if (!mainClass) return undefined;
  const jvmArgs = (feature >= 9 ? ['add-exports', 'add-opens'] : []).flatMap((name) =>
    (attributes.get(name)?.split(/\s+/) ?? []).filter(Boolean).map((target) => `--${name}=${target}=ALL-UNNAMED`),
  );
  return { mainClass: mainClass.replaceAll('/', '.'), jvmArgs };
}
