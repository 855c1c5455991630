import { isTask, type Task, task } from '../engine/task.js';
import { DECLARATION_KEYS } from '../model/declarations/describe-module.js';
import { atKey, failAt, type Locate, topPlace } from '../model/declarations/place.js';
import { checkShape, choice, fields, listOf, type Shape, text } from '../model/declarations/shape.js';
import { TrellisError } from '../support/problem.js';
import { suggestName } from '../support/suggest.js';
import type { Build, BuildSettings, DescriptorFiles } from './define-build.js';
import { outputCacheShape } from './output-cache/settings.js';

const checkedElsewhere: Shape = { expected: 'anything', fits: () => true };

const BUILD = fields<BuildSettings<string> & DescriptorFiles>({
  ...Object.fromEntries(DECLARATION_KEYS.map((key) => [key, checkedElsewhere])),
  repositories: checkedElsewhere,
  ivySettings: text,
  ivyFile: text,
  pomFile: text,
  rules: choice('ivy', 'maven'),
  projects: listOf(text),
  outputCache: outputCacheShape,
  targets: { expected: 'a function, such as ({ jar }) => ({ ... })', fits: (value) => typeof value === 'function' },
});

/** Each key, and those that it takes the place of. */
const REPLACEMENTS: readonly (readonly [keyof Build, readonly string[]])[] = [
  ['ivyFile', ['pomFile', ...DECLARATION_KEYS]],
  ['pomFile', DECLARATION_KEYS],
  ['ivySettings', ['repositories']],
];

/** Checks a build file's default export, which may never have met a type checker. */
export function checkBuild(exported: unknown, file: string, locate: Locate): Build<string> {
  if (!BUILD.fits(exported)) {
    const fix = 'end it with: export default defineBuild({ ... })';
    throw new TrellisError({
      code: 'invalid-build',
      message: 'the build file exports no build',
      location: { file },
      fix,
    });
  }
  const top = topPlace(locate);
  checkShape(exported, BUILD, top);
  const build = exported as Build<string>;
  const given = Object.entries(build).flatMap(([key, value]) => (value === undefined ? [] : [key]));
  for (const [key, replaced] of REPLACEMENTS) {
    const other = given.includes(key) && replaced.find((name) => given.includes(name));
    if (other) failAt(atKey(top, other), `'${key}' takes the place of '${other}'`, 'remove one of the two');
  }
  return build;
}

/** The built-in tasks, with an error in place of `undefined` for a name that is none of theirs. */
export function refusingUnknownTasks<Tasks extends object>(tasks: Tasks): Tasks {
  return new Proxy(tasks, {
    get(known, name): unknown {
      // `await` and JSON.stringify probe any object for these.
      if (name in known || typeof name === 'symbol' || ['then', 'toJSON'].includes(name))
        return Reflect.get(known, name);
      const message = `there is no built-in task '${name}'`;
      throw new TrellisError({ code: 'invalid-build', message, fix: suggestName(name, Object.keys(known)) });
    },
  });
}

/** Checks what `targets` returned, and makes one task of each list. */
export function checkTargets(targets: unknown, locate: Locate): Map<string, Task> {
  const place = atKey(topPlace(locate), 'targets');
  if (
    typeof targets !== 'object' ||
    targets === null ||
    Object.getPrototypeOf(targets) !== Object.prototype ||
    isTask(targets)
  ) {
    failAt(place, 'targets must return an object of tasks by name', 'as in: ({ jar }) => ({ package: jar({ ... }) })');
  }
  return new Map(
    Object.entries(targets).map(([name, target]): [string, Task] => {
      if (!isTargetName(name)) {
        failAt(atKey(place, name), `'${name}' cannot be the name of a target`, 'use letters, digits and _ . -');
      }
      if (isTask(target)) return [name, target];
      if (Array.isArray(target) && target.every(isTask)) return [name, group(target)];
      const fix = typeof target === 'function' ? 'call it with its options, or wrap it in task({ run })' : undefined;
      return failAt(atKey(place, name), `the target '${name}' is not a task or a list of tasks`, fix);
    }),
  );
}

function group(members: readonly Task[]): Task {
  return task({ kind: 'group', inputs: [], version: '1', dependsOn: members, run: () => {} });
}

/** Unicode's classes take milliseconds to compile, which most builds are spared. */
function isTargetName(name: string): boolean {
  return /^\w[\w.-]*$/.test(name) || /^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(name);
}
