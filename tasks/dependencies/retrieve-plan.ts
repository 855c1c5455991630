import { basename, resolve } from 'node:path';
import { artifactTokens, fillPattern, patternTokens, type TokenValues } from '../../src/model/artifact-pattern.js';
import { getOrCreate } from '../../src/support/collections.js';
import { displayPath } from '../../src/support/paths.js';
import { type Problem, TrellisError } from '../../src/support/problem.js';
import { nearestName } from '../../src/support/suggest.js';
import { describeFile, type ResolvedFile } from './resolved-files.js';

export interface Copy {
  readonly file: ResolvedFile;
  /** An absolute path. */
  readonly to: string;
}

const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin';

/** Equal for two paths that would be one file. */
export function fileIdentity(path: string): string {
  return IGNORES_CASE ? path.toLowerCase() : path;
}

/** Where each artifact goes. Throws when two would go to one place, before anything is written. */
export function planRetrieve(files: readonly ResolvedFile[], pattern: string, projectDir: string): Copy[] {
  const requiredTokens = patternTokens(pattern.replace(/\([^()]*\)/g, ''));
  const copies = new Map<string, Copy>();
  const collisions = new Map<string, Problem>();
  for (const file of files) {
    const values = tokenValues(file);
    for (const token of requiredTokens) if (values[token] === undefined) throw noValue(token, file, values);
    const copy = { file, to: resolve(projectDir, fillPattern(pattern, values)) };
    const place = fileIdentity(copy.to);
    const earlier = getOrCreate(copies, place, () => copy);
    if (earlier !== copy && describeFile(earlier.file) !== describeFile(file)) {
      getOrCreate(collisions, place, () => collision(earlier, copy, projectDir));
    }
  }
  if (collisions.size > 0) throw new TrellisError([...collisions.values()]);
  return [...copies.values()];
}

function tokenValues({ id, artifact, configuration, path }: ResolvedFile): TokenValues {
  const originalname = basename(path, `.${artifact.ext}`);
  return { ...artifactTokens(id, artifact), conf: configuration, originalname };
}

function noValue(token: string, file: ResolvedFile, values: TokenValues): TrellisError {
  const nearest = nearestName(token, Object.keys(values));
  return new TrellisError({
    code: 'invalid-build',
    message: `the pattern's [${token}] has no value for ${describeFile(file)}`,
    fix: nearest ? `did you mean [${nearest}]?` : `make that part optional, as in (-[${token}])`,
  });
}

function collision(first: Copy, second: Copy, projectDir: string): Problem {
  const [a, b] = [tokenValues(first.file), tokenValues(second.file)];
  const token = ['organisation', 'module', 'artifact', 'revision', 'classifier', 'ext', 'type', ...Object.keys(a)].find(
    (name) => a[name] !== b[name],
  );
  return {
    code: 'conflict',
    message: `two artifacts would both be retrieved to ${displayPath(projectDir, second.to)}`,
    notes: [first, second].map(({ file }) => ({
      label: 'from',
      lines: [`${describeFile(file)} (${file.configuration})`],
    })),
    fix: token && `add ${token === 'classifier' ? '(-[classifier])' : `[${token}]`} to the pattern`,
  };
}

export function sourceInTheWay(path: string): TrellisError {
  return new TrellisError({
    code: 'invalid-build',
    message: `retrieve would replace or delete ${path}, which it copies from`,
    fix: 'retrieve to a folder that holds neither a repository nor the cache',
  });
}
