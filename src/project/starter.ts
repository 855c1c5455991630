import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { TrellisError } from '../support/problem.js';
import { BUILD_FILE_NAME } from './find-build-file.js';

/** A front end in a war. It builds with Node alone, and asks no repository until a dependency is added. */
function starterFiles(name: string): Record<string, string> {
  return {
    [BUILD_FILE_NAME]: `import { defineBuild, maven } from 'trellis-build';

export default defineBuild({
  module: 'com.example:${name}:1.0.0-SNAPSHOT',
  // Modules come from Maven Central unless you list repositories: [maven('https://...')].
  dependencies: {
    // runtime: ['org.slf4j:slf4j-api:2.0.17'],
    // provided: ['jakarta.servlet:jakarta.servlet-api:6.0.0'],
  },
  targets: ({ bundle, war, publish, clean }) => {
    // For Java, add: const compile = javac({ sources: 'src/main/java', classpath: cachepath('compile', 'provided') });
    // and give the war { classes: compile }.
    const web = bundle({ entry: 'src/web/main.ts' });
    const pack = war({ to: 'build/${name}.war', content: ['src/webapp', web], lib: 'runtime' });
    return {
      default: pack,
      package: pack,
      publish: publish({ to: maven('build/repo'), artifacts: [pack] }),
      clean: clean(),
    };
  },
});
`,
    'src/web/main.ts': `const heading = document.createElement('h1');
heading.textContent = 'Hello from ${name}';
document.body.append(heading);
`,
    'src/webapp/index.html': `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <title>${name}</title>
    <script type="module" src="main.js"></script>
  </head>
  <body></body>
</html>
`,
    'src/webapp/WEB-INF/web.xml': `<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="3.1">
  <!-- With ETags, a returning browser gets each changed file. Tomcat always sends them, and Jetty needs this. -->
  <context-param>
    <param-name>org.eclipse.jetty.servlet.Default.etags</param-name>
    <param-value>true</param-value>
  </context-param>
</web-app>
`,
    '.gitignore': '/build\nnode_modules\n',
  };
}

export interface StarterOutcome {
  readonly written: readonly string[];
  /** Files of the starter's names that were there already. */
  readonly kept: readonly string[];
}

/** Writes a starter project into `dir`. It never overwrites a file. */
export async function writeStarter(dir: string): Promise<StarterOutcome> {
  if (existsSync(join(dir, BUILD_FILE_NAME))) {
    const fix = "edit it, or run 'trellis init' in another folder";
    throw new TrellisError({ code: 'conflict', message: `${dir} has a ${BUILD_FILE_NAME} already`, fix });
  }
  const files = Object.entries(starterFiles(moduleName(basename(dir))));
  const kept = files.map(([name]) => name).filter((name) => existsSync(join(dir, name)));
  const absent = files.filter(([name]) => !kept.includes(name));
  for (const [name, text] of absent) {
    await mkdir(dirname(join(dir, name)), { recursive: true });
    await writeFile(join(dir, name), text, { flag: 'wx' });
  }
  return { written: absent.map(([name]) => name), kept };
}

function moduleName(folderName: string): string {
  const plain = folderName.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  return plain.match(/[a-z0-9]+/g)?.join('-') ?? 'app';
}
