import { topPlace } from '../../src/model/declarations/place.js';
import { checkKeys, either, flag, listOf, recordOf, type Shape, text } from '../../src/model/declarations/shape.js';

const number: Shape = { expected: 'a number', fits: (value) => typeof value === 'number' };

/** Arguments are a list, never one string for a shell to split. */
export const argumentList: Shape = listOf(text);

/** Names with values that will become text, such as a port number. */
export const namedValues: Shape = recordOf(either(text, number, flag));

/** A pattern or an assignment would match no variable, and so never run the task again. */
export const variableNames: Shape = listOf({
  expected: 'the whole name of an environment variable',
  fits: (value) => typeof value === 'string' && /^[^\s=*$]+$/.test(value),
});

/** Checks the kinds of the listed options, since a build file runs whether or not it was type-checked. */
export function checkValues(options: object, shapes: Readonly<Record<string, Shape>>): void {
  checkKeys(options, shapes, topPlace());
}

/** Named values as text. One that is `undefined` counts as left out, as it does everywhere in a build file. */
export function namedTexts(values: Readonly<Record<string, unknown>> = {}): [name: string, text: string][] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
}
