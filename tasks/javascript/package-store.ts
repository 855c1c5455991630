import { existsSync, readdirSync, statSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writeFileAtomically } from '../../src/support/atomic-file.js';
import { mapConcurrently } from '../../src/support/concurrency.js';
import { digest, digestFile } from '../../src/support/digest.js';
import { fileStatus, isSettled, letSettle, statusAt } from '../../src/support/file-status.js';
import { toFileName } from '../archives/archive-task.js';
import type { PackedPackage } from './package-archives.js';

/** What a store knows. An archive is known by its stamp, which changes when its file does. */
interface StoreIndex {
  readonly archives: Readonly<Record<string, readonly PackedPackage[]>>;
  /** For each package that is whole in node_modules, the stamp of its archive and the state of its files. */
  readonly unpacked: Readonly<Record<string, string>>;
}

/**
 * A bundler writes its modules' paths into comments and source maps. So packages are unpacked at one place within
 * the project, and not in the download cache, which lies elsewhere on each machine.
 */
export function storeFolder(projectDir: string, owner: string): string {
  return join(projectDir, '.trellis', 'packages-v1', toFileName(owner));
}

export function storeIndex(store: string): string {
  return join(store, 'index.json');
}

/**
 * Makes the store's node_modules hold the packages of `archives` and no others. Of two with one name, the first wins.
 * Only an archive that is new to the store is opened. Returns each archive's packages.
 */
export async function fillStore(store: string, archives: readonly string[]): Promise<Map<string, readonly string[]>> {
  const indexPath = storeIndex(store);
  const before = await readIndex(indexPath);
  if (!before) await rm(store, { recursive: true, force: true });
  const listed = await mapConcurrently([...new Set(archives)], 4, async (archive) => {
    const stamp = await stampOf(archive);
    const packages = before?.archives[stamp] ?? (await (await import('./package-archives.js')).packagesIn(archive));
    return { archive, stamp, packages };
  });
  const wanted = new Map<string, { stamp: string; packed: PackedPackage }>();
  for (const { stamp, packages } of listed) {
    for (const packed of packages) if (!wanted.has(packed.name)) wanted.set(packed.name, { stamp, packed });
  }

  const folderOf = (name: string): string => join(store, 'node_modules', name);
  const held = new Map(Object.entries(before?.unpacked ?? {}));
  const stateOf = (name: string): string => `${wanted.get(name)?.stamp} ${folderState(folderOf(name))}`;
  // Until the index is back, the store is not trusted, however this run ends.
  await rm(indexPath, { force: true });
  await mapConcurrently([...new Set([...held.keys(), ...wanted.keys()])], 4, async (name) => {
    if (held.get(name) === stateOf(name)) return;
    await rm(folderOf(name), { recursive: true, force: true });
    const packed = wanted.get(name)?.packed;
    if (packed) await (await import('./package-archives.js')).unpackPackage(packed, folderOf(name));
    held.set(name, stateOf(name));
  });
  const index: StoreIndex = {
    archives: Object.fromEntries(listed.map(({ stamp, packages }) => [stamp, packages])),
    unpacked: Object.fromEntries([...wanted.keys()].map((name) => [name, held.get(name) as string])),
  };
  await writeFileAtomically(indexPath, JSON.stringify(index));
  return new Map(listed.map(({ archive, packages }) => [archive, packages.map(({ name }) => name)]));
}

/** A file that is very new could change again and keep its status. */
async function stampOf(archive: string): Promise<string> {
  const stats = statSync(archive);
  await letSettle(stats);
  return `${archive} ${isSettled(stats) ? fileStatus(stats) : await digestFile(archive)}`;
}

/** The unpacked files are no task's inputs, so an edit to one must not reach a bundle. */
function folderState(folder: string): string {
  if (!existsSync(folder)) return 'absent';
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return digest(names.map((name) => `${name} ${statusAt(join(folder, name))}`).join('\n'));
}

async function readIndex(path: string): Promise<StoreIndex | undefined> {
  try {
    const index: StoreIndex = JSON.parse(await readFile(path, 'utf8'));
    return index.archives && index.unpacked ? index : undefined;
  } catch {
    return undefined;
  }
}
