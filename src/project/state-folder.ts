import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { STATE_FOLDER, STATE_VERSION, writeNamingFaults } from '../engine/state-file.js';
import { claimant, isAbandoned } from '../support/process-claim.js';
import { withProcessLock } from '../support/process-lock.js';

/** Makes the folder for a build file's records, and keeps it out of version control. */
export function openStateDir(buildFile: string): string {
  const root = join(dirname(buildFile), STATE_FOLDER);
  const stateDir = join(root, STATE_VERSION, basename(buildFile));
  if (!existsSync(stateDir)) {
    // In this order, a run that is cut short leaves the next one to do it all again.
    mkdirSync(root, { recursive: true });
    writeNamingFaults(join(root, '.gitignore'), '*\n');
    mkdirSync(stateDir, { recursive: true });
  }
  return stateDir;
}

/** Lists the claims by which the processes above this one held their projects' locks when they started it. */
const HELD_LOCKS = 'TRELLIS_HELD_LOCKS';

/**
 * Runs `work` while no other build runs in the project. A build that a task started shares its parent's turn,
 * but only while that lasts: a service outlives the build that started it.
 */
export async function withProjectLock<T>(
  projectDir: string,
  work: () => Promise<T>,
  options: Parameters<typeof withProcessLock>[2],
): Promise<T> {
  const lock = join(projectDir, STATE_FOLDER, 'lock');
  const held = process.env[HELD_LOCKS];
  const inherited = held?.split('\n') ?? [];
  if (inherited.some((claim) => dirname(claim) === lock && isInForce(claim))) return work();
  const takeTurn = async (): Promise<T> => {
    // A rival's claim among these is being withdrawn, and its name is never used again.
    const claims = readdirSync(lock).map((name) => join(lock, name));
    process.env[HELD_LOCKS] = [...inherited, ...claims].join('\n');
    try {
      return await work();
    } finally {
      if (held === undefined) delete process.env[HELD_LOCKS];
      else process.env[HELD_LOCKS] = held;
    }
  };
  return withProcessLock(lock, takeTurn, options);
}

function isInForce(claim: string): boolean {
  const holder = claimant(claim.slice(claim.lastIndexOf('@') + 1));
  return holder !== undefined && existsSync(claim) && !isAbandoned(holder, claim);
}
