import { readFileSync } from 'node:fs';
import { onTestFinished, vi } from 'vitest';

export function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    // In a container, nobody may be there to reap an orphan.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export const untilEnded = (...pids: number[]) => vi.waitUntil(() => !pids.some(isRunning), 20_000);

/** So that a test that fails leaves none of its processes behind. */
export function killAfterTest(...pids: number[]) {
  onTestFinished(() => {
    for (const pid of pids.filter(isRunning)) process.kill(pid, 'SIGKILL');
  });
}
