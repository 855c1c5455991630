import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { displayPath, isWithin } from '../../support/paths.js';
import { invalidBuild } from '../../support/problem.js';
import { realEntry, realPath } from '../../support/real-path.js';
import { STATE_FOLDER, TRASH_FOLDER } from '../state-file.js';
import { byPath, entryAt, hashEntries, listEntries } from './entries.js';
import { removeEntry, removeTree } from './file-operations.js';
import { ownInputError, provenanceOf } from './old-files.js';
import type { RunScope } from './run-scope.js';

/** Removes what the user asked to have removed, or nothing if a path holds the project or one of the task's inputs. */
export async function removeRequested(paths: readonly string[], scope: RunScope): Promise<void> {
  const { node, ledger } = scope;
  for (const path of paths) {
    const real = realEntry(path);
    if (
      isWithin(path, node.projectDir) ||
      isWithin(real, realPath(node.projectDir)) ||
      isWithin(real, ledger.folders.root)
    ) {
      throw invalidBuild(
        `will not remove '${displayPath(node.projectDir, path)}': the project itself is in it`,
        "name only what the build makes, such as 'build'",
      );
    }
    if (scope.inputs.has(real)) throw ownInputError(scope, 'remove', real);
  }
  const isState = (path: string): boolean => isWithin(join(ledger.folders.root, STATE_FOLDER), realEntry(path));
  for (const path of paths.filter((each) => !isState(each))) await remove(realEntry(path), scope);
  // The records go last, since they tell which of the other files need a copy.
  for (const path of paths.filter(isState)) removeStateExceptTrash(realEntry(path));
}

async function remove(path: string, scope: RunScope): Promise<void> {
  const { ledger, digests, trash, notices } = scope;
  const entries = ledger.folders.isInBuild(path) ? [] : listEntries(path).filter(({ stats }) => !stats.isDirectory());
  const recorded = entries.filter((entry) => ledger.entriesFor(entry.path).length > 0);
  const hashed = byPath(await hashEntries(recorded, digests));
  const unproven: string[] = [];
  let keepsCopy = false;
  for (const entry of entries) {
    const known = hashed.get(entry.path);
    const provenance = known ? provenanceOf(known, undefined, scope) : 'foreign';
    scope.onWritten?.(entry.path);
    if (provenance === 'proven' || ledger.folders.isInBuild(entry.path)) removeEntry(entry);
    else {
      keepsCopy = true;
      if (provenance !== 'inferred') unproven.push(entry.path);
    }
  }
  if (!keepsCopy) return removeTree(path);
  const copy = trash.move(path);
  for (const each of unproven) notices.add('removed', each, copy + each.slice(path.length));
}

/** The trash may hold what this very run took, so it goes only if it is named itself. */
function removeStateExceptTrash(path: string): void {
  const holdsTrash = basename(path) === STATE_FOLDER && entryAt(join(path, TRASH_FOLDER));
  const names = holdsTrash ? readdirSync(path).filter((name) => name !== TRASH_FOLDER && name !== '.gitignore') : [''];
  for (const name of names) removeTree(join(path, name));
}
