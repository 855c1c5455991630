import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, unlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { orUndefined } from './attempt.js';
import { pause } from './pause.js';
import { claimant, HEARTBEAT_MS, isAbandoned, newClaimName } from './process-claim.js';
import { errorCode } from './system-error.js';

export interface ProcessLockOptions {
  /**
   * Tells apart locks that share one folder, and must be fit for a file name.
   * The folder is then left in place, which saves most of a lock's cost.
   */
  readonly key?: string;
  /** Ends the wait, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called once, if the lock is not free at the first try. */
  readonly onWait?: (holder: { readonly pid: number }) => void;
}

const LONGEST_POLL_MS = 50;

/**
 * Runs `work` while no other caller, in any process, does so with the same `path` and key. It is not re-entrant.
 *
 * The lock is a folder. A taker first adds a file named after itself, and then looks: it holds the lock if no
 * living rival has a file there, and otherwise withdraws. Of two takers, the later always sees the earlier.
 * A name is never used twice, so any number of takers may remove a dead holder's file and harm no living one.
 */
export async function withProcessLock<T>(
  path: string,
  work: () => Promise<T>,
  options: ProcessLockOptions = {},
): Promise<T> {
  const claim = await acquire(path, options);
  const heartbeat = setInterval(
    () => orUndefined(() => utimesSync(claim, new Date(), new Date())),
    HEARTBEAT_MS,
  ).unref();
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    orUndefined(() => unlinkSync(claim));
    if (options.key === undefined) orUndefined(() => rmdirSync(path));
  }
}

async function acquire(folder: string, { key = '', signal, onWait }: ProcessLockOptions): Promise<string> {
  signal?.throwIfAborted();
  const prefix = `${key}@`;
  for (let polls = 0; ; ) {
    const name = prefix + newClaimName();
    addClaim(folder, name);
    let rival = findRival(folder, prefix, name);
    if (rival === undefined) return join(folder, name);
    rmSync(join(folder, name), { force: true });
    if (polls === 0) onWait?.({ pid: rival });
    while (rival !== undefined) {
      // Two takers that saw each other both withdrew. Chance keeps them from meeting again.
      await pause(Math.min(2 ** ++polls, LONGEST_POLL_MS) * (0.5 + Math.random()), signal);
      // With no claim of one's own in it, the folder may be gone.
      rival = orUndefined(() => findRival(folder, prefix));
    }
  }
}

function addClaim(folder: string, name: string): void {
  for (let tries = 1; ; tries++) {
    try {
      if (!existsSync(folder)) mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, name), '');
      return;
    } catch (error) {
      // The last holder may remove the empty folder between the two steps. Windows reports that as EPERM.
      const raced = errorCode(error) === 'ENOENT' || errorCode(error) === 'EPERM';
      if (!raced || tries === 20) throw error;
    }
  }
}

/** The process id of another living claimant. The claims of the dead are removed on the way. */
function findRival(folder: string, prefix: string, ownName?: string): number | undefined {
  for (const name of readdirSync(folder)) {
    const owner = name !== ownName && name.startsWith(prefix) && claimant(name.slice(prefix.length));
    if (!owner) continue;
    if (!isAbandoned(owner, join(folder, name))) return owner.pid;
    orUndefined(() => unlinkSync(join(folder, name)));
  }
  return undefined;
}
