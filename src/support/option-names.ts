import { invalidBuild } from './problem.js';
import { suggestName } from './suggest.js';

export type OptionNames = Readonly<Record<string, 'required' | 'optional'>>;

/** Checks the names in a call's options, since a build file runs whether or not it was type-checked. */
export function checkOptions(callee: string, options: unknown, names: OptionNames): void {
  const required = Object.keys(names).filter((name) => names[name] === 'required');
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidBuild(
      `${callee} takes an object of options`,
      `write ${callee}({ ${required[0] ?? Object.keys(names)[0]}: ... })`,
    );
  }
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(names, name));
  if (unknown) throw invalidBuild(`${callee} has no option '${unknown}'`, suggestName(unknown, Object.keys(names)));
  const missing = required.find((name) => Reflect.get(options, name) === undefined);
  if (missing) throw invalidBuild(`${callee} needs the option '${missing}'`);
}
