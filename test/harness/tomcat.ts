import {
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startJavaServer } from './server-process.js';

const HOME = '/usr/share/tomcat10';

/** Attributes of Tomcat's `<Host>`. */
interface Host {
  unpackWARs?: boolean;
  autoDeploy?: boolean;
}

/** Only loopback is served, and there is no shutdown port. The system picks a port for 0. */
const serverXml = (port: string, { unpackWARs = true, autoDeploy = false }: Host = {}) => `<Server port="-1">
  <Service name="Catalina">
    <Connector address="127.0.0.1" port="${port}" />
    <Engine name="Catalina" defaultHost="localhost" backgroundProcessorDelay="${autoDeploy ? 1 : 10}">
      <Host name="localhost" appBase="webapps" unpackWARs="${unpackWARs}" autoDeploy="${autoDeploy}" />
    </Engine>
  </Service>
</Server>`;

/** Makes a folder for CATALINA_BASE. */
export function createInstance(wars: Record<string, string>, base = mkdtempSync(join(tmpdir(), 'trellis-tomcat-'))) {
  cpSync(join(HOME, 'skel', 'conf'), join(base, 'conf'), { recursive: true });
  writeFileSync(join(base, 'conf', 'server.xml'), serverXml('0'));
  for (const folder of ['webapps', 'temp']) mkdirSync(join(base, folder));
  for (const [name, war] of Object.entries(wars)) {
    if (statSync(war).isDirectory()) symlinkSync(war, join(base, 'webapps', name));
    else install(base, name, war);
  }
  return base;
}

/** A running Tomcat must not find half a war. */
function install(base: string, name: string, war: string) {
  copyFileSync(war, join(base, 'temp', 'next.war'));
  renameSync(join(base, 'temp', 'next.war'), join(base, 'webapps', `${name}.war`));
}

/**
 * Starts Debian's Tomcat with these wars or folders, by context name (`ROOT` for `/`), and stops it when the test ends.
 * Call `needs(context, 'jdk', 'tomcat')` first.
 */
export async function startTomcat(wars: Record<string, string>, host?: Host) {
  const base = createInstance(wars);
  const launch = (port: string) => {
    writeFileSync(join(base, 'conf', 'server.xml'), serverXml(port, host));
    const args = [
      ...[`-Dcatalina.home=${HOME}`, `-Dcatalina.base=${base}`, `-Djava.io.tmpdir=${join(base, 'temp')}`],
      ...['-classpath', ['bootstrap.jar', 'tomcat-juli.jar'].map((jar) => join(HOME, 'bin', jar)).join(delimiter)],
      ...['org.apache.catalina.startup.Bootstrap', 'start'],
    ];
    return startJavaServer(args, base);
  };
  let server = launch('0');
  onTestFinished(async () => {
    await server.stop('SIGKILL');
    rmSync(base, { recursive: true, force: true });
  });

  const log = () => server.log();
  await server.prints('Server startup in');
  const port = /"http-nio-127\.0\.0\.1-auto-\d+-(\d+)"/.exec(log())?.[1];
  if (!port || log().includes('SEVERE')) throw new Error(`Tomcat did not start cleanly:\n${log()}`);

  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    /** All that Tomcat and its applications have printed since it last started. */
    log,
    get: (path: string) => fetch(url + path),
    /** Stops Tomcat, replaces these wars, and starts it again at the same address. */
    async restart(next: Record<string, string>) {
      await server.stop('SIGTERM');
      for (const [name, war] of Object.entries(next)) install(base, name, war);
      server = launch(port);
      await server.prints('Server startup in');
    },
    /** Replaces these wars while Tomcat runs, and waits until it has deployed them. It needs `autoDeploy`. */
    async redeploy(next: Record<string, string>) {
      const deployed = Object.keys(next).map((name) => server.prints(`${name}.war] has finished`));
      for (const [name, war] of Object.entries(next)) install(base, name, war);
      await Promise.all(deployed);
    },
  };
}
