import { start } from './workspace.js';

/** Starts a server that runs on Java, and follows its log. */
export function startJavaServer(args: string[], cwd: string) {
  const { child, output, done } = start('java', ['-XX:TieredStopAtLevel=1', '-Duser.language=en', ...args], { cwd });
  const log = () => output.stdout + output.stderr;
  return {
    log,
    /** Waits until the server prints `text`. What it printed before the call does not count. */
    prints(text: string) {
      const before = output.stderr.length;
      return new Promise<void>((resolve, reject) => {
        child.stderr.on('data', () => output.stderr.includes(text, before) && resolve());
        done.then(() => reject(new Error(`The server ended before it printed '${text}':\n${log()}`)), reject);
      });
    },
    async stop(signal: NodeJS.Signals) {
      child.kill(signal);
      await done;
    },
  };
}
