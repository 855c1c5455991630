import { closeSync } from 'node:fs';
import { showProblems } from '../report/problems.js';
import { openTerminal } from '../report/terminal.js';
import { errorMessage } from '../support/system-error.js';
import { dispatch } from './dispatch.js';
import { handleSignals } from './signals.js';

const terminal = openTerminal();
let isEndingOnPurpose = false;

function exit(status: number): never {
  isEndingOnPurpose = true;
  process.exit(status);
}

function fail(message: string, fix: string): never {
  showProblems(terminal, 'error', [{ code: 'task-failed', message, fix }]);
  exit(1);
}

const interruption = new AbortController();
const skipSignals = handleSignals({
  stop: () => interruption.abort(),
  exit(wasBlocked): never {
    if (wasBlocked) {
      const message = 'interrupted in code that was stuck in a loop or a blocking call';
      showProblems(terminal, 'error', [{ code: 'interrupted', message }]);
      // The watchdog got here through the inspector, so Node would add that it is waiting for a debugger.
      process.on('exit', () => closeSync(2));
    }
    exit(130);
  },
});

// Code in a build file can throw from a timer, where no task is there to catch it.
process.on('uncaughtException', (error) =>
  fail(`uncaught error: ${errorMessage(error)}`, 'have each task await all that it starts'),
);
process.on('beforeExit', () =>
  fail('the build is waiting for a promise that nothing will settle', 'check the last task that started'),
);
// Many tools exit with status 0 when they are done, which would pass a build whose other tasks never ran.
process.on('exit', (status) => {
  if (isEndingOnPurpose) return;
  const message = `the build's code called process.exit(${status}) before the build had ended`;
  const fix = 'return or throw instead, and run a tool that exits with exec';
  showProblems(terminal, 'error', [{ code: 'task-failed', message, fix }]);
  process.exitCode = 1;
});

void dispatch(process.argv.slice(2), terminal, interruption.signal).then(async (status) => {
  skipSignals();
  // Node reports a rejection that nobody handled only between turns of its loop.
  await new Promise(setImmediate);
  await terminal.close();
  // A timer or socket left open by a build file must not keep the command alive.
  exit(status);
});
