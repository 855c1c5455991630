import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isExcludedByDefault } from '../../src/support/ant-pattern.js';
import { statIfPresent } from '../../src/support/file-status.js';
import { isWithin } from '../../src/support/paths.js';
import { type Copy, fileIdentity, sourceInTheWay } from './retrieve-plan.js';

/** What `sync` removes. */
export interface Others {
  readonly files: string[];
  /** Those that hold nothing else, each before the one above it. */
  readonly folders: string[];
}

/** Ivy's sync leaves these alone, as it does version-control files. */
const MAVEN_METADATA = /^maven-metadata\.xml(?:\.md5|\.sha1)?$/;

/** All in a folder but the places of `copies`. Links are not followed. */
export function othersIn(folder: string, copies: readonly Copy[]): Others {
  const inside = copies.find(({ file }) => isWithin(folder, file.path));
  if (inside) throw sourceInTheWay(inside.file.path);
  const kept = new Set(copies.map(({ to }) => fileIdentity(to)));
  const others: Others = { files: [], folders: [] };
  /** Returns whether all in it goes. */
  const visit = (parent: string): boolean =>
    readdirSync(parent, { withFileTypes: true })
      .map((entry) => {
        const path = join(parent, entry.name);
        const isSpared = isExcludedByDefault(entry.name) || MAVEN_METADATA.test(entry.name);
        const goes = !isSpared && (entry.isDirectory() ? visit(path) : !kept.has(fileIdentity(path)));
        if (goes) others[entry.isDirectory() ? 'folders' : 'files'].push(path);
        return goes;
      })
      .every(Boolean);
  if (statIfPresent(folder)?.isDirectory()) visit(folder);
  return others;
}
