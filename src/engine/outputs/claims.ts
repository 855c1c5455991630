import { dirname, resolve, sep } from 'node:path';
import { displayPath } from '../../support/paths.js';
import { TrellisError } from '../../support/problem.js';

export interface Claimant {
  readonly name: string;
  readonly projectDir: string;
}

/** The absolute path of what `addOutput` was given. A closing separator stays: it marks a folder, without its contents. */
export function locateClaim(projectDir: string, path: string): string {
  return resolve(projectDir, path) + (path.endsWith('/') || path.endsWith(sep) ? sep : '');
}

export function isFolderClaim(path: string): boolean {
  return path.endsWith(sep);
}

/** Who writes where. A claim on a folder covers all that lies below it. */
export class OutputClaims<Owner extends Claimant> {
  readonly #owners = new Map<string, Owner>();
  readonly #folders = new Set<string>();
  /** For each folder above a claim, the owners below it, each with one of its paths. */
  readonly #below = new Map<string, Map<Owner, string>>();

  /** The owner of `path` or of a folder above it. */
  ownerOf(path: string): Owner | undefined {
    for (let at = path; ; at = dirname(at)) {
      const owner = this.#owners.get(at);
      if (owner || dirname(at) === at) return owner;
    }
  }

  /** Whether some task wants this folder to be there, even while it is empty. */
  isNeeded(folder: string): boolean {
    return this.#folders.has(folder + sep) || this.#below.has(folder);
  }

  claim(path: string, owner: Owner): void {
    // Any number of tasks may want a folder to be there.
    if (isFolderClaim(path)) {
      this.#folders.add(path);
      return;
    }
    const above = this.ownerOf(path);
    if (above && above !== owner) throw conflict(path, above, owner);
    for (const [other, itsPath] of this.#below.get(path) ?? []) {
      if (other !== owner) throw conflict(itsPath, other, owner);
    }
    this.#owners.set(path, owner);
    for (let at = dirname(path); !this.#below.get(at)?.has(owner); at = dirname(at)) {
      this.#below.set(at, (this.#below.get(at) ?? new Map()).set(owner, path));
    }
  }
}

function conflict(path: string, first: Claimant, second: Claimant): TrellisError {
  return new TrellisError({
    code: 'conflict',
    message: `tasks '${first.name}' and '${second.name}' both write ${displayPath(second.projectDir, path)}`,
    fix: "give each an output of its own, with neither inside the other's folder",
  });
}
