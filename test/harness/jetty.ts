import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startJavaServer } from './server-process.js';

const HOME = '/usr/share/jetty9';

/**
 * Starts Debian's Jetty on loopback with these wars, by context name, and stops it when the test ends.
 * Call `needs(context, 'jdk', 'jetty')` first.
 */
export async function startJetty(wars: Record<string, string>) {
  const base = mkdtempSync(join(tmpdir(), 'trellis-jetty-'));
  for (const folder of ['webapps', 'temp']) mkdirSync(join(base, folder));
  const launch = (port: string, next: Record<string, string>) => {
    for (const [name, war] of Object.entries(next)) copyFileSync(war, join(base, 'webapps', `${name}.war`));
    const args = [
      ...[`-Djava.io.tmpdir=${join(base, 'temp')}`, '-jar', join(HOME, 'start.jar')],
      ...[`jetty.home=${HOME}`, `jetty.base=${base}`, '--module=deploy,http,jsp'],
      ...['jetty.http.host=127.0.0.1', `jetty.http.port=${port}`],
    ];
    return startJavaServer(args, base);
  };
  let server = launch('0', wars);
  onTestFinished(async () => {
    await server.stop('SIGKILL');
    rmSync(base, { recursive: true, force: true });
  });

  await server.prints('Started @');
  const port = /\{127\.0\.0\.1:(\d+)\}/.exec(server.log())?.[1];
  if (!port || server.log().includes('Failed startup'))
    throw new Error(`Jetty did not start cleanly:\n${server.log()}`);

  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    get: (path: string) => fetch(url + path),
    /** Stops Jetty, replaces these wars, and starts it again at the same address. */
    async restart(next: Record<string, string>) {
      await server.stop('SIGTERM');
      server = launch(port, next);
      await server.prints('Started @');
    },
  };
}
