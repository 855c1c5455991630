import { chmodSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { programFileNames } from '../../src/support/find-program.js';
import { findJava, requireJdk } from '../../src/support/jdk.js';
import { workspace } from '../harness/workspace.js';

function installed(files: Record<string, string>) {
  const folder = workspace(files);
  for (const name of Object.keys(files)) chmodSync(folder.path(name), 0o755);
  return folder;
}

const jdk = (home: string, version: string) => ({
  [`${home}/bin/java`]: '',
  [`${home}/bin/javac`]: '',
  [`${home}/release`]: `IMPLEMENTOR="x"\r\nJAVA_VERSION="${version}"\r\n`,
});

describe.skipIf(process.platform === 'win32')('finding Java', () => {
  test('JAVA_HOME wins over the PATH', async () => {
    const { path } = installed({ ...jdk('old', '1.8.0_452'), ...jdk('new', '21') });
    const PATH = path('new/bin');
    expect(await findJava({ JAVA_HOME: path('old'), PATH })).toMatchObject({ version: '1.8.0_452', feature: 8 });
    expect(await findJava({ JAVA_HOME: '', PATH })).toMatchObject({ version: '21', feature: 21 });
  });

  test('two builds of one version differ, and one build is the same in any place', async () => {
    const release = (vendor: string, build: number, os = 'Linux') =>
      `IMPLEMENTOR="${vendor}"\nJAVA_RUNTIME_VERSION="21+${build}"\nJAVA_VERSION="21"\nOS_NAME="${os}"\n`;
    const { path, write } = installed({ ...jdk('a', '21'), ...jdk('b', '21') });
    const buildOf = async (home: string, text: string) => {
      write({ [`${home}/release`]: text });
      return (await findJava({ JAVA_HOME: path(home) }))?.build;
    };
    const first = await buildOf('a', release('One', 1));
    expect(await buildOf('b', release('One', 1, 'Darwin'))).toBe(first);
    expect(await buildOf('a', release('Other', 1))).not.toBe(first);
    expect(await buildOf('a', release('One', 35))).not.toBe(first);
  });

  test('a link on the PATH leads to the JDK', async () => {
    const { path } = installed({ ...jdk('jdk', '17.0.2'), 'bin/other': '' });
    symlinkSync(path('jdk/bin/javac'), path('bin/javac'));
    expect(await requireJdk('x', { PATH: path('bin') })).toMatchObject({ home: path('jdk'), feature: 17 });
  });

  test("a version manager's shim is asked where its JDK is", async () => {
    const { path, write } = installed({ ...jdk('jdk', '11.0.9'), 'shims/java': '', 'shims/javac': '' });
    write({ 'shims/java': `#!/bin/sh\nprintf '    java.home = ${path('jdk')}\\n    java.version = 11.0.9\\n' >&2\n` });
    expect(await requireJdk('x', { PATH: path('shims') })).toMatchObject({ javac: path('jdk/bin/javac'), feature: 11 });
  });

  test('a runtime has a version, but is no JDK', async () => {
    const { path } = installed({ 'jre/bin/java': '', 'jre/release': 'JAVA_VERSION="17.0.2"' });
    const env = { PATH: path('jre/bin') };
    expect(await findJava(env)).toMatchObject({ feature: 17, javac: undefined });
    await expect(requireJdk('x', env)).rejects.toMatchObject({
      problems: [{ message: expect.stringContaining('runtime with no compiler'), fix: expect.stringContaining('apt') }],
    });
  });

  test('a wrong JAVA_HOME is named, not passed over', async () => {
    const { path } = installed(jdk('jdk', '17'));
    await expect(requireJdk('x', { JAVA_HOME: path('gone'), PATH: path('jdk/bin') })).rejects.toThrow(path('gone'));
  });
});

test('Windows finds a program by its extensions, never as a bare shell script', () => {
  expect(programFileNames('tsc', 'win32')).toEqual(['tsc.com', 'tsc.exe', 'tsc.bat', 'tsc.cmd']);
  expect(programFileNames('mvn.CMD', 'win32')).toEqual(['mvn.CMD']);
  expect(programFileNames('tsc', 'linux')).toEqual(['tsc']);
});
