import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import type { TestContext } from 'vitest';

export const DEBIAN_REPOSITORY = '/usr/share/maven-repo';

/** What tests may need beyond Node: a program on the PATH or a file, and the Debian package that has it. */
const TOOLS = {
  jdk: ['javac', 'default-jdk-headless'],
  ivy: ['/usr/share/java/ivy.jar', 'ivy'],
  ant: ['ant', 'ant'],
  maven: ['mvn', 'maven'],
  tomcat: ['tomcat10-instance-create', 'tomcat10-user'],
  jetty: ['/usr/share/jetty9/start.jar', 'jetty9'],
  slf4j: [`${DEBIAN_REPOSITORY}/org/slf4j/slf4j-api/1.7.32`, 'libslf4j-java'],
  log4j: [`${DEBIAN_REPOSITORY}/log4j/log4j`, 'liblog4j1.2-java'],
  junit4: [`${DEBIAN_REPOSITORY}/junit/junit/4.13.2`, 'junit4'],
  lombok: ['/usr/share/java/lombok.jar', 'liblombok-java'],
  junit5: [`${DEBIAN_REPOSITORY}/org/junit/jupiter`, 'junit5'],
  servletApi: [`${DEBIAN_REPOSITORY}/jakarta/servlet/jakarta.servlet-api/5.0.0`, 'libjakarta-servlet-api-java'],
  nginx: ['/usr/sbin/nginx', 'nginx-light'],
  gpg: ['gpg', 'gnupg'],
  chromium: ['chromium', 'chromium'],
  tar: ['tar', 'tar'],
  pseudoTerminal: ['/usr/bin/scriptreplay', 'bsdutils'],
  unzip: ['unzip', 'unzip'],
} as const;

function isInstalled(name: string) {
  if (isAbsolute(name)) return existsSync(name);
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.some((folder) => existsSync(join(folder, name)) || existsSync(join(folder, `${name}.exe`)));
}

/** Skips the test, with the reason, when a tool is absent. In CI that is a failure. */
export function needs(context: TestContext, ...tools: (keyof typeof TOOLS)[]) {
  const absent = tools.filter((tool) => !isInstalled(TOOLS[tool][0]));
  if (absent.length === 0) return;
  const reason = `needs ${absent.map((tool) => `${tool} (Debian: ${TOOLS[tool][1]})`).join(', ')}`;
  if (process.env.CI) throw new Error(`${reason}, and CI skips nothing`);
  context.skip(reason);
}
