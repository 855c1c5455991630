import { posix } from 'node:path';
import { planEntries } from '../../src/archive/entries.js';
import { entryTime } from '../../src/archive/entry-time.js';
import { writeTar } from '../../src/archive/tar.js';
import type { FileSource, TaskContext } from '../../src/engine/task.js';
import { TrellisError } from '../../src/support/problem.js';
import { suggestName } from '../../src/support/suggest.js';
import { archiveFiles, warnIfEmpty } from '../archives/archive-files.js';
import { isPackageName, type PackageManifest, readPackageManifest } from './package-manifest.js';

export interface TarballSettings {
  readonly module: string;
  readonly revision: string;
  /** Fields for package.json, as JSON. */
  readonly packageJson: string;
}

const TOP = 'package/';
const MANIFEST = `${TOP}package.json`;
const SEMANTIC_VERSION = /^\d+\.\d+\.\d+(?:-[\da-z.-]+)?(?:\+[\da-z.-]+)?$/i;

export async function packTarball(
  context: TaskContext,
  path: string,
  from: FileSource,
  { module, revision, packageJson }: TarballSettings,
): Promise<void> {
  const files = await archiveFiles(context, from, (name) => TOP + name);
  warnIfEmpty(context, path, files);
  const own = files.find(({ name }) => name === MANIFEST);
  const manifest: PackageManifest = {
    name: module.toLowerCase(),
    // Maven's 1.2 and 1.2-SNAPSHOT have no patch number, which npm needs.
    version: revision.replace(/^(\d+)(\.\d+)?(?=-|$)/, (_, major, minor = '.0') => `${major}${minor}.0`),
    ...(typeof own?.content === 'string' && readPackageManifest(own.content)),
    ...JSON.parse(packageJson),
  };
  checkManifest(manifest);
  warnOfMissingEntries(context, manifest, new Set(files.map(({ name }) => name.slice(TOP.length))));

  const content = Buffer.from(`${JSON.stringify(manifest, undefined, 2)}\n`);
  const first = { name: MANIFEST, mode: 0o644, content, origin: own?.origin ?? 'package.json' };
  // npm's own tarballs have no entries for folders.
  const entries = planEntries([first, ...files.filter((file) => file !== own)]).filter((entry) => entry.content);
  await writeTar(context.staging.pathFor(path), entries, {
    time: entryTime(process.env.SOURCE_DATE_EPOCH),
    gzip: true,
    signal: context.signal,
  });
}

function checkManifest({ name, version }: PackageManifest): void {
  const refuse = (field: string, value: unknown, example: string): TrellisError =>
    new TrellisError({
      code: 'invalid-build',
      message: `${JSON.stringify(value)} cannot be the ${field} of an npm package`,
      fix: `give npmPack one such as packageJson: { ${field}: '${example}' }`,
    });
  if (!isPackageName(name)) throw refuse('name', name, '@example/widgets');
  if (typeof version !== 'string' || !SEMANTIC_VERSION.test(version)) throw refuse('version', version, '1.0.0');
}

function warnOfMissingEntries(context: TaskContext, manifest: PackageManifest, names: ReadonlySet<string>): void {
  const pathsIn = (value: unknown): string[] =>
    typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(pathsIn);
  for (const field of ['main', 'module', 'types', 'bin', 'exports']) {
    for (const path of new Set(pathsIn(manifest[field]).map((each) => posix.normalize(each)))) {
      const isThere = ['', '.js', '/index.js'].some((ending) => names.has(posix.normalize(path + ending)));
      if (isThere || path === 'package.json' || path.includes('*')) continue;
      context.warn({
        code: 'not-found',
        message: `'${field}' in package.json names ${path}, which is not in the tarball`,
        fix: suggestName(path, names) ?? "add it to 'from', with 'into' if it belongs in a folder",
      });
    }
  }
}
