import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';

// A killed process cannot stop its programs, so one small process beside it does: the reaper. Each line of its input
// lists all that is to be killed. The input ends when this process does, however it does, and the last line then counts.

const IS_WINDOWS = process.platform === 'win32';

/** Holds the tags of a program. Its descendants inherit them, even those that leave its process group. */
const TAGS = 'TRELLIS_PROCESS_TAGS';

/** A line is `IDS:TAGS`, where a negative id is a process group. The search repeats, since a process may fork meanwhile. */
const POSIX_REAPER = `
trap '' HUP INT TERM
while read -r line; do last=$line; done
for id in \${last%:*}; do kill -s KILL -- "$id"; done
set --
for tag in \${last#*:}; do set -- "$@" -e "$tag"; done
[ $# -gt 0 ] || exit 0
for round in 1 2 3 4 5; do
  if [ -e /proc/self/environ ]; then found=$(grep -lsF "$@" /proc/[0-9]*/environ | cut -d/ -f3)
  else found=$(ps -AEww -o pid= -o command= | grep -F "$@" | awk '/${TAGS}[=]/ { print $1 }'); fi
  [ -n "$found" ] || break
  kill -s KILL $found
done`;

/**
 * Windows ends Node's own children with it, but not theirs, which still name the dead parent. Ids are used again, so
 * each comes as `ID@TIME`, and a process from before that time is another's child.
 */
const WINDOWS_REAPER = `
let last = ':';
require('node:readline').createInterface(process.stdin).on('line', (line) => (last = line)).on('close', () => {
  const tests = [...last.matchAll(/(\\d+)@(\\d+)/g)].map(([, id, time]) =>
    '($_.ParentProcessId -eq ' + id + ' -and ([DateTimeOffset]$_.CreationDate).ToUnixTimeMilliseconds() -ge ' + time + ')');
  if (tests.length === 0) return;
  const script = 'Get-CimInstance Win32_Process | Where-Object { ' + tests.join(' -or ') +
    ' } | ForEach-Object { taskkill /pid $_.ProcessId /t /f }';
  require('node:child_process').spawnSync('powershell', ['-NoProfile', '-Command', script], { windowsHide: true });
});`;

/** The clock that dates a process on Windows is this much coarser than Node's. */
const CLOCK_TICK_MILLISECONDS = 20;

const ids = new Set<string>();
const tags = new Set<string>();
let reaper: ChildProcess | undefined;

/** Programs that are killed, with their descendants, if this process ends before it has released them. */
export class GuardedPrograms {
  readonly #tag = randomUUID();

  constructor() {
    tags.add(this.#tag);
    tellReaper();
  }

  /** `start` must add the variables that it is given to the program's environment. */
  start<Child extends ChildProcess>(start: (env: Record<string, string>) => Child, { leadsGroup = false } = {}): Child {
    const startedAt = Date.now() - CLOCK_TICK_MILLISECONDS;
    const child = start({ [TAGS]: `${process.env[TAGS] ?? ''} ${this.#tag}`.trim() });
    if (child.pid === undefined) return child;
    const id = IS_WINDOWS ? `${child.pid}@${startedAt}` : `${leadsGroup ? '-' : ''}${child.pid}`;
    ids.add(id);
    tellReaper();
    // From then on the id may become another process's.
    child.on('exit', () => ids.delete(id) && tellReaper());
    return child;
  }

  /** Lets whatever they have left running, such as a daemon, outlive this process. */
  release(): void {
    if (tags.delete(this.#tag)) tellReaper();
  }
}

function tellReaper(): void {
  reaper ??= startReaper();
  reaper.stdin?.write(`${[...ids].join(' ')}:${[...tags].join(' ')}\n`);
}

/** In a session of its own, it survives a signal to this process's group. Programs still run if it cannot start. */
function startReaper(): ChildProcess {
  const [command, ...args] = IS_WINDOWS ? [process.execPath, '-e', WINDOWS_REAPER] : ['/bin/sh', '-c', POSIX_REAPER];
  const child = spawn(command, args, {
    cwd: '/',
    // Without the tags, the reaper of an outer build leaves this one to do its work.
    env: { PATH: IS_WINDOWS ? process.env.PATH : `/usr/bin:/bin:${process.env.PATH}` },
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    windowsHide: true,
  });
  child.on('error', () => {}).unref();
  child.on('exit', () => {
    reaper = undefined;
  });
  (child.stdin as Socket | undefined)?.on('error', () => {}).unref();
  return child;
}
