import { describe, expect, test } from 'vitest';
import { dep, resolve, short, withConfs } from './world.js';

const diamond = { root: ['a;1', 'b;1'], 'a;1': ['x;1.9'], 'b;1': ['x;1.10'], 'x;1.9': [], 'x;1.10': [] };
const managed = (name) => ({ policy: { defaultConflictManager: name } });
const custom = (manager) => ({ policy: { defaultConflictManager: 'mine', conflictManagers: { mine: manager } } });

describe('latest-revision', () => {
  test('keeps the latest, and records who asked for what', async () => {
    const { ids, resolution } = await resolve(diamond);
    expect(ids).toEqual(['a;1', 'b;1', 'x;1.10']);
    expect(resolution.configurations.default.evicted).toMatchObject([
      {
        id: { revision: '1.9' },
        by: [{ revision: '1.10' }],
        rule: 'latest-revision',
        at: { module: 'root' },
        callers: [{ id: { module: 'a' }, from: ['default'], to: ['default'], requested: '1.9' }],
      },
    ]);
  });

  test('a request that is passed on to the winner with nothing new leaves the eviction as it is', async () => {
    const { resolution } = await resolve({ root: [dep('x;1', 'force="true"'), 'a;1'], 'a;1': ['x;2'], 'x;1': [] });
    expect(resolution.configurations.default.evicted).toMatchObject([{ rule: 'force', at: { module: 'root' } }]);
  });

  test('needs no descriptor for a revision that has already lost', async () => {
    const { ids, problems } = await resolve({ root: ['x;2', 'a;1'], 'a;1': ['x;1'], 'x;2': [] });
    expect([ids, problems]).toEqual([['x;2', 'a;1'], []]);
  });

  test('names the last winner when the first has lost too', async () => {
    const { evictions } = await resolve({ ...diamond, root: ['a;1', 'b;1', 'c;1'], 'c;1': ['x;2'], 'x;2': [] });
    expect(evictions).toEqual(['x;1.9 by x;2 (latest-revision)', 'x;1.10 by x;2 (latest-revision)']);
  });

  test('evicts what only a loser needed', async () => {
    const { ids, evictions } = await resolve({
      ...diamond,
      'b;1': ['x;1.10', 'shared;1'],
      'x;1.9': ['old;1', 'shared;1'],
      'old;1': ['older;1'],
      'older;1': [],
      'shared;1': [],
    });
    expect(ids).toEqual(['a;1', 'shared;1', 'b;1', 'x;1.10']);
    expect(evictions.slice(1)).toEqual(['old;1 by nothing (transitive)', 'older;1 by nothing (transitive)']);
  });

  const revisions = {
    'x;1.9': withConfs('x', ['default', 'extra', 'gone']),
    'x;1.10': withConfs('x', ['default', 'extra'], dep('y;1', 'conf="extra->default"')),
    'y;1': [],
  };

  test('gives the winner the configurations that were asked of the loser, where it has them', async () => {
    const needs = [dep('x;1.9', 'conf="default->extra,gone"')];
    const { files, problems } = await resolve({ ...diamond, root: ['b;1', 'a;1'], 'a;1': needs, ...revisions });
    expect([files, problems]).toEqual([['b', 'x-default', 'x-extra', 'a', 'y'], []]);
  });

  test("fails, as Ivy does, if a winner that comes later lacks one, and names the loser's caller", async () => {
    const { problems } = await resolve({ ...diamond, 'a;1': [dep('x;1.9', 'conf="default->gone"')], ...revisions });
    expect(problems).toEqual(["o#x;1.10 has no configuration 'gone', which o#a;1 asks for"]);
  });
});

describe('force', () => {
  const forced = dep('x;1.9', 'force="true"');

  test('beats a later revision below the module that declares it', async () => {
    const { ids, evictions } = await resolve({ ...diamond, root: ['b;1', forced] });
    expect([ids, evictions]).toEqual([['b;1', 'x;1.9'], ['x;1.10 by x;1.9 (force)']]);
  });

  test('has no say outside that module', async () => {
    expect((await resolve({ ...diamond, 'a;1': [forced] })).ids).toEqual(['a;1', 'b;1', 'x;1.10']);
  });
});

describe('overrides', () => {
  const override = (revision) => `<override org="o" module="x" rev="${revision}"/>`;

  test('replace transitive requests, and the one nearest the root holds', async () => {
    const { ids, selected } = await resolve({
      ...diamond,
      root: ['top;1', override('1.9')],
      'top;1': ['b;1', override('3')],
    });
    expect(ids).toEqual(['top;1', 'b;1', 'x;1.9']);
    expect(selected[2].callers).toMatchObject([{ requested: '1.10', overriddenBy: { module: 'root' } }]);
  });

  test('leave a later direct dependency alone', async () => {
    expect((await resolve({ ...diamond, root: ['x;1.10', override('1.9')] })).ids).toEqual(['x;1.10']);
  });

  test('that evict a direct dependency bring the winner and what it needs, where Ivy crashes', async () => {
    const { ids, problems } = await resolve({ root: ['x;1', override('2')], 'x;1': [], 'x;2': ['y;1'], 'y;1': [] });
    expect([ids, problems]).toEqual([['x;2', 'y;1'], []]);
  });
});

describe('other managers', () => {
  test('all keeps every revision', async () => {
    expect((await resolve(diamond, managed('all'))).ids).toEqual(['a;1', 'x;1.9', 'b;1', 'x;1.10']);
  });

  test('strict fails, and shows who asked for each', async () => {
    const { resolution } = await resolve(diamond, managed('strict'));
    expect(resolution.problems).toMatchObject([
      {
        code: 'conflict',
        message: 'o#x;1.10 conflicts with o#x;1.9 in default',
        notes: [
          { label: '1.10', lines: ['needed by o#b;1 (default)'] },
          { label: '1.9', lines: ['needed by o#a;1 (default)'] },
          { label: 'manager', lines: ['strict'] },
        ],
      },
    ]);
  });

  test('strict accepts a dynamic request that comes to the same revision', async () => {
    const { ids, problems } = await resolve({ ...diamond, 'a;1': ['x;1.+'] }, managed('strict'));
    expect([ids, problems]).toEqual([['a;1', 'x;1.10', 'b;1'], []]);
  });

  test('latest-time goes by when the descriptor changed', async () => {
    const modules = { ...diamond, 'x;1.9': { time: 2_000_000 }, 'x;1.10': { time: 1_000_000 } };
    expect((await resolve(modules, managed('latest-time'))).evictions).toEqual(['x;1.10 by x;1.9 (latest-time)']);
  });

  test('nearest prefers the shorter path', async () => {
    const modules = { ...diamond, root: ['top;1', 'a;1'], 'top;1': ['b;1'] };
    expect((await resolve(modules, managed('nearest'))).evictions).toEqual(['x;1.10 by x;1.9 (nearest)']);
  });

  test('regexp lets revisions differ only outside its group', async () => {
    const by = (pattern) => resolve(diamond, custom({ kind: 'regexp', pattern, ignoreNonMatching: false }));
    expect((await by('(\\d+)\\..*')).ids).toEqual(['a;1', 'b;1', 'x;1.10']);
    expect((await by('(\\d+\\.\\d+)')).problems).toEqual(['o#x;1.10 conflicts with o#x;1.9 in default']);
  });

  test("a descriptor's rule can fix the revision or name a manager", async () => {
    const under = (rule) => resolve({ ...diamond, root: ['a;1', 'b;1', `<conflict org="o" module="x" ${rule}/>`] });
    expect((await under('rev="1.9"')).ids).toEqual(['a;1', 'x;1.9', 'b;1']);
    expect((await under('manager="all"')).ids).toEqual(['a;1', 'x;1.9', 'b;1', 'x;1.10']);
  });

  test('the settings can name a manager for some modules', async () => {
    const modules = [{ organisation: 'o', module: 'x.*', matcher: 'regexp', conflictManager: 'all' }];
    expect((await resolve(diamond, { policy: { modules } })).evictions).toEqual([]);
  });

  test('a Java plug-in fails by name', async () => {
    const { problems } = await resolve(diamond, custom({ kind: 'unsupported', type: 'com.acme.Pick' }));
    expect(problems).toEqual([expect.stringContaining('com.acme.Pick')]);
  });
});

describe('latest-compatible', () => {
  const modules = { root: ['a;[1,2]', 'x;1'], 'a;1': ['x;1'], 'a;2': ['x;2'], 'x;1': [], 'x;2': [] };

  test('takes back the dynamic choice that led to a conflict', async () => {
    const { ids, problems } = await resolve(modules, managed('latest-compatible'));
    expect([ids, problems]).toEqual([['a;1', 'x;1'], []]);
  });

  test('fails when no choice is left', async () => {
    const { resolution } = await resolve({ ...modules, 'a;1': ['x;2'] }, managed('latest-compatible'));
    expect(resolution.problems).toMatchObject([{ code: 'conflict' }]);
  });

  test('ends where Ivy takes the same choice back for ever', async () => {
    const root = withConfs('root', ['one', 'default extends="one"'], dep('a;1', 'conf="one->default"'), 'x;[1,2]');
    const endless = { root, 'a;1': ['x;3'], 'x;1': [], 'x;2': [], 'x;3': [] };
    const { problems } = await resolve(endless, managed('latest-compatible'));
    expect(problems).toEqual(['o#x;3 conflicts with o#x;[1,2] in default']);
  });

  describe('when another configuration keeps the choice that is taken back', () => {
    const pathOfSecond = async (first, second) => {
      const needs = [dep(first, 'conf="one,two->default"'), dep(second, 'conf="two->default"')];
      const graph = { ...modules, root: withConfs('root', ['one', 'two'], ...needs) };
      const { resolution } = await resolve(graph, { conf: '*', ...managed('latest-compatible') });
      return resolution.configurations.two.modules.map(({ id }) => short(id));
    };

    test('the request gives up its place on the class path', async () => {
      expect(await pathOfSecond('x;[1,2]', 'a;1')).toEqual(['a;1', 'x;1']);
      const alone = await resolve({ ...modules, root: ['x;[1,2]', 'a;1'] }, managed('latest-compatible'));
      expect(alone.ids).toEqual(['x;1', 'a;1']);
    });

    test('the compatible revision is listed, where Ivy lists the other', async () => {
      expect(await pathOfSecond('a;[1,2]', 'x;1')).toEqual(['a;1', 'x;1']);
    });
  });
});

test('a cycle ends although each step of it leads to an evicted revision', async () => {
  const needing = (name, other) =>
    withConfs(name, ['leaf', 'first', 'loop'], dep(other, 'conf="first->leaf;loop->loop"'));
  const [a, b] = [needing('a', 'b;1'), needing('b', 'a;1')];
  const { files } = await resolve({
    root: [dep('a;2', 'conf="default->first"'), dep('b;2', 'conf="default->first"'), 'c;1'],
    'c;1': [dep('a;2', 'conf="default->loop"')],
    'a;1': a,
    'a;2': a,
    'b;1': b,
    'b;2': b,
  });
  expect(files).toEqual(['a-leaf', 'a-first', 'a-loop', 'b-leaf', 'b-first', 'b-loop', 'c']);
});

test('force holds over a revision that comes from a hundred levels below', async () => {
  const links = Array.from({ length: 100 }, (_, n) => [`m${n};1`, [n < 99 ? `m${n + 1};1` : 'x;2']]);
  const { resolution, ids } = await resolve({
    root: ['a;1'],
    'a;1': ['m0;1', dep('x;1', 'force="true"')],
    ...Object.fromEntries(links),
    'x;1': [],
    'x;2': [],
  });
  expect(ids.at(-1)).toBe('x;1');
  expect(resolution.configurations.default.evicted).toMatchObject([{ rule: 'force', at: { module: 'a' } }]);
});

test('force does not count on a dependency that is inherited through extends', async () => {
  const others = { 'parent;1': [dep('x;1', 'force="true"')], 'a;1': ['x;2'], 'x;1': [], 'x;2': [] };
  expect((await resolve({ root: [dep('x;1', 'force="true"'), 'a;1'], ...others })).ids).toEqual(['x;1', 'a;1']);
  expect((await resolve({ root: { parent: 'parent', needs: ['a;1'] }, ...others })).evictions).toEqual([
    'x;1 by x;2 (latest-revision)',
  ]);
});

describe('dynamic revisions', () => {
  const published = { 'x;1.0': [], 'x;1.1': [], 'x;2.0': { status: 'integration' } };

  test('that come to a known revision share its entry', async () => {
    const { selected } = await resolve({ root: ['x;1.1', 'a;1'], 'a;1': ['x;latest.release'], ...published });
    expect(selected.map(({ id }) => short(id))).toEqual(['x;1.1', 'a;1']);
    expect(selected[0].callers.map(({ requested }) => requested)).toEqual(['1.1', 'latest.release']);
  });

  test('lose to a later fixed revision, even one outside the range', async () => {
    const { ids } = await resolve({ root: ['x;[1.0,2.0[', 'a;1'], 'a;1': ['x;2.0'], ...published });
    expect(ids).toEqual(['a;1', 'x;2.0']);
  });

  test('come from revConstraint in the dynamic resolve mode', async () => {
    const modules = { root: [dep('x;1.0', 'revConstraint="1.+"')], ...published };
    expect((await resolve(modules)).ids).toEqual(['x;1.0']);
    expect((await resolve(modules, { policy: { resolveMode: 'dynamic' } })).ids).toEqual(['x;1.1']);
  });
});

describe('cycles', () => {
  const modules = { root: ['a;1'], 'a;1': ['b;1'], 'b;1': ['a;1'] };
  const message = 'circular dependency: o#a;1 -> o#b;1 -> o#a;1';

  test.each([
    ['warn', [message], []],
    ['ignore', [], []],
    ['error', [], [message]],
  ])('under %s', async (circularStrategy, warnings, problems) => {
    expect(await resolve(modules, { policy: { circularStrategy } })).toMatchObject({
      ids: ['a;1', 'b;1'],
      warnings,
      problems,
    });
  });

  test('count when no one path runs round them', async () => {
    const { warnings } = await resolve({
      root: [dep('a;1', 'conf="default->down"'), dep('b;1', 'conf="default->down"')],
      'a;1': withConfs('a', ['leaf', 'down'], dep('b;1', 'conf="down->leaf"')),
      'b;1': withConfs('b', ['leaf', 'down'], dep('a;1', 'conf="down->leaf"')),
    });
    expect(warnings).toEqual([message]);
  });

  test('of one module are an error', async () => {
    const { problems } = await resolve({ root: ['a;2'], 'a;2': ['a;1'], 'a;1': [] });
    expect(problems).toEqual(['o#a;2 depends on its own module']);
  });
});
