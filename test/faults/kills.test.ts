import { expect, test } from 'vitest';
import { checksum, type RepositoryServer, repositoryServer } from '../harness/repository-server.js';
import type { Workspace } from '../harness/workspace.js';
import { contents, digests, expectSuccess, LIBRARIES, REPOSITORY, retrieved, seeded, shop } from './shop.js';

/** The operations of each part of a build, and how many kills it gets. */
const PARTS = [
  ['resolve', ' GET |/cache/', 14],
  ['retrieve and war', '/project/build|/staging/|/written/', 10],
  ['publish to a folder', '/project/published', 10],
  ['publish to a server', ' /uploads/', 8],
  ['its own records', '/project/\\.trellis', 8],
] as const;

const NODE_OPTIONS = `--import=${new URL('kill-at.mjs', import.meta.url)}`;

/** The files that a build leaves, less the time in maven-metadata.xml, whose checksums are checked here instead. */
function outputs({ dir, uploads }: Workspace & { uploads: RepositoryServer }) {
  const files = [...Object.entries(contents(dir)), ...uploads.files].filter(
    ([path]) => !path.startsWith('.trellis/v2/') && path !== 'build.config.ts',
  );
  const byPath = Object.fromEntries(files);
  const timeless = files.map(([path, content]) => {
    const [, subject, algorithm] = /^(.*maven-metadata\.xml)(?:\.(\w+))?$/.exec(path) ?? [];
    if (!subject) return [path, content];
    if (algorithm) return [path, `${`${content}` === checksum(byPath[subject] ?? '', algorithm)}`];
    return [path, `${content}`.replace(/\d{14}/, '')];
  });
  return digests(Object.fromEntries(timeless));
}

test.for(PARTS)('after kill -9 in %s, the next run gives what a clean one does', { timeout: 300_000 }, async (part) => {
  const [name, pattern, kills] = part;
  const server = await repositoryServer(REPOSITORY);
  async function newProject() {
    const uploads = await repositoryServer({}, { checksums: 'none' });
    const to = `maven('${name.endsWith('server') ? `${uploads.url}/uploads` : 'published'}')`;
    return { ...shop(`maven('${server.url}')`, { to }), uploads };
  }
  const clean = await newProject();
  expectSuccess(await clean.trellis(['publish'], { env: { NODE_OPTIONS, OPERATIONS: clean.path('../operations') } }));
  expect(retrieved(clean)).toEqual(LIBRARIES);
  const operations = clean.read('../operations').match(new RegExp(`^.*(${pattern}).*$`, 'gm')) ?? [];
  expect(operations.length).toBeGreaterThanOrEqual(kills);

  async function killAndRecover(point: number) {
    const where = `at ${point}: ${operations[point - 1]}`;
    const project = await newProject();
    const killed = await project.trellis(['publish'], { env: { NODE_OPTIONS, KILL_AT: `${point} ${pattern}` } });
    expect(killed.code, where).toBe(process.platform === 'win32' ? 1 : null);
    // The wait for a download's lock is silent, and ends with this time-out: here it would outlast the test.
    const next = await project.trellis(['publish'], { env: { TRELLIS_HTTP_TIMEOUT: '9999' } });
    expectSuccess(next);
    expect.soft(next.stdout + next.stderr, where).not.toMatch(/waiting|warning/i);
    expect.soft(outputs(project), where).toEqual(outputs(clean));
  }

  // One point in each of as many equal stretches, taken two at a time.
  const draw = seeded(kills);
  const edge = (index: number) => Math.floor((index * operations.length) / kills);
  const points = Array.from({ length: kills }, (_, index) => 1 + edge(index) + draw(edge(index + 1) - edge(index)));
  while (points.length > 0) await Promise.all(points.splice(0, 2).map(killAndRecover));
});
