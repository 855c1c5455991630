import { escapeRegExp } from './escape-regexp.js';
import { invalidBuild, type TrellisError } from './problem.js';

/** Old and new names in order, as a file set's `rename` gives them. */
export type RenameRules = readonly (readonly [from: string, to: string])[];

const FIX = "map old names to new, such as { 'app.dev.xml': 'app.xml', '*.template': '*' }";

export function checkRenameRules(rename: unknown): RenameRules {
  if (typeof rename !== 'object' || rename === null || Array.isArray(rename))
    throw invalid("'rename' must be an object");
  return Object.entries(rename).map(([from, to]) => {
    if (typeof to !== 'string' || to === '') throw invalid(`'rename' has no new name for '${from}'`);
    if (to.split('*').length > from.split('*').length)
      throw invalid(`the new name '${to}' has more '*' than '${from}'`);
    return [from.replaceAll('\\', '/'), to.replaceAll('\\', '/')];
  });
}

/** Applies the first rule that matches. A folder's name ends in `/`, and comes back empty if the rule makes no folder of it. */
export function createRenamer(rules: RenameRules): (name: string) => string {
  const compiled = rules.map(([from, to]) => ({
    from: new RegExp(`^${from.split('*').map(escapeRegExp).join('(.*?)')}$`, 's'),
    to: to.split('*'),
  }));
  return (name) => {
    for (const { from, to } of compiled) {
      const match = from.exec(name);
      if (!match) continue;
      const renamed = to.reduce((text, literal, index) => text + match[index] + literal);
      if (!name.endsWith('/')) return checkName(name, renamed);
      return renamed.endsWith('/') ? `${checkName(name, renamed.slice(0, -1))}/` : '';
    }
    return name;
  };
}

function checkName(name: string, renamed: string): string {
  const parts = renamed.split('/').filter((part) => part !== '' && part !== '.');
  if (parts.includes('..')) throw invalid(`renaming ${name} to '${renamed}' leads out of the destination`);
  if (parts.length === 0 || renamed.endsWith('/')) throw invalid(`renaming ${name} to '${renamed}' leaves it no name`);
  return parts.join('/');
}

function invalid(message: string): TrellisError {
  return invalidBuild(message, FIX);
}
