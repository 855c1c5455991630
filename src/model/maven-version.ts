// Maven's versions, ranges and snapshots, as docs/contributing/resolution-behaviour.md specifies them.
import { compareText } from '../support/collections.js';

/** A number or a word. Two of one kind are ordered by `rank`, and then by `text`. */
interface Item {
  readonly kind: 'number' | 'word';
  /** For a number, how many digits it has, so that any size compares exactly. For a word, its place among the known ones. */
  readonly rank: number;
  readonly text: string;
}

/** Neighbouring items of one kind. The groups of a version alternate between numbers and words. */
type Group = readonly Item[];

const ZERO: Item = { kind: 'number', rank: 0, text: '' };
const GA: Item = { kind: 'word', rank: 0, text: '' };

const WORD_RANKS = new Map([
  ['alpha', -5],
  ['beta', -4],
  ['milestone', -3],
  ['rc', -2],
  ['cr', -2],
  ['snapshot', -1],
  ['ga', 0],
  ['final', 0],
  ['release', 0],
  ['sp', 1],
]);
const OTHER_WORD_RANK = 2;

const ABBREVIATIONS = new Map([
  ['a', 'alpha'],
  ['b', 'beta'],
  ['m', 'milestone'],
]);

const EXTREMES = new Map<string, Item>([
  ['min', { kind: 'number', rank: Number.MIN_SAFE_INTEGER, text: '' }],
  ['max', { kind: 'number', rank: Number.MAX_SAFE_INTEGER, text: '' }],
]);

/** Negative if `a` is older, positive if it is newer, and 0 if both are spellings of one version. */
export function compareMavenVersions(a: string, b: string): number {
  if (a === b) return 0;
  const [left, right] = [groupsOf(a), groupsOf(b)];
  if (startsWithWord(left) && !startsWithWord(right)) return compareGroups([], right[0]);
  if (startsWithWord(right) && !startsWithWord(left)) return compareGroups(left[0], []);
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const order = compareGroups(left[index], right[index]);
    if (order !== 0) return order;
  }
  return 0;
}

function startsWithWord(groups: readonly Group[]): boolean {
  return groups[0]?.[0]?.kind === 'word';
}

function compareGroups(left: Group = [], right: Group = []): number {
  const filling = (left[0] ?? right[0])?.kind === 'word' ? GA : ZERO;
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const [a, b] = [left[index] ?? filling, right[index] ?? filling];
    const order = Math.sign(a.rank - b.rank) || compareText(a.text, b.text);
    if (order !== 0) return order;
  }
  return 0;
}

function groupsOf(version: string): Group[] {
  const groups: Item[][] = [];
  for (const item of itemsOf(version)) {
    const group = groups.at(-1);
    if (group?.[0]?.kind === item.kind) group.push(item);
    else groups.push([item]);
  }
  return groups;
}

function itemsOf(version: string): Item[] {
  const parts = version.replace(/[._-]$/, '').split(/[._-]/);
  const texts = parts.flatMap(splitAtDigits);
  return texts.map((text, index) => {
    if (/^\d*$/.test(text)) return numberItem(text);
    const extreme = index === texts.length - 1 ? EXTREMES.get(text) : undefined;
    return extreme ?? wordItem(text);
  });
}

/** Cuts text that has no separator into numbers and lower-case words: `M2x` gives `milestone`, `2` and `x`. */
function splitAtDigits(part: string): string[] {
  const texts = part.toLowerCase().match(/\d+|\D+/g) ?? ['0'];
  return texts.map((text, index) => (index < texts.length - 1 ? (ABBREVIATIONS.get(text) ?? text) : text));
}

function numberItem(digits: string): Item {
  const text = digits.replace(/^0+/, '');
  return { kind: 'number', rank: text.length, text };
}

function wordItem(word: string): Item {
  const rank = WORD_RANKS.get(word);
  return rank === undefined ? { kind: 'word', rank: OTHER_WORD_RANK, text: word } : { kind: 'word', rank, text: '' };
}

interface Bound {
  readonly version: string;
  readonly included: boolean;
}

/** A missing bound sets no limit. */
interface Interval {
  readonly lower: Bound | undefined;
  readonly upper: Bound | undefined;
}

/** Holds a version if any of its intervals does. */
export type MavenRange = readonly Interval[];

/** Whether the text is meant as a range, well formed or not. */
export function isMavenRange(version: string): boolean {
  return version.startsWith('[') || version.startsWith('(');
}

/** Nothing for a plain version or a malformed range. */
export function parseMavenRange(text: string): MavenRange | undefined {
  const nextInterval = /([[(])([^\])]*)([\])])\s*(?:,\s*)?/y;
  const intervals: Interval[] = [];
  do {
    const [, opening, bounds = '', closing] = nextInterval.exec(text) ?? [];
    const interval = opening && parseInterval(bounds, opening === '[', closing === ']');
    if (!interval) return undefined;
    intervals.push(interval);
  } while (nextInterval.lastIndex < text.length);
  return intervals;
}

function parseInterval(bounds: string, includesLower: boolean, includesUpper: boolean): Interval | undefined {
  const [lower = '', upper, ...surplus] = bounds.split(',').map((bound) => bound.trim());
  if (upper === undefined) return includesLower && includesUpper ? intervalAround(lower) : undefined;
  if (surplus.length > 0 || (lower && upper && compareMavenVersions(lower, upper) > 0)) return undefined;
  return {
    lower: lower ? { version: lower, included: includesLower } : undefined,
    upper: upper ? { version: upper, included: includesUpper } : undefined,
  };
}

/** The meaning of `[1]` or `[1.*]`. */
function intervalAround(version: string): Interval {
  return {
    lower: { version: version.replace(/\.\*$/, '.min'), included: true },
    upper: { version: version.replace(/\.\*$/, '.max'), included: true },
  };
}

export function rangeContains(range: MavenRange, version: string): boolean {
  return range.some(
    ({ lower, upper }) =>
      (!lower || isInOrder(lower.version, version, lower.included)) &&
      (!upper || isInOrder(version, upper.version, upper.included)),
  );
}

function isInOrder(older: string, newer: string, mayBeEqual: boolean): boolean {
  const order = compareMavenVersions(older, newer);
  return order < 0 || (order === 0 && mayBeEqual);
}

/** Oldest first. Different spellings of one version keep their order. */
export function versionsInRange(range: MavenRange, versions: readonly string[]): string[] {
  return [...new Set(versions)].filter((version) => rangeContains(range, version)).sort(compareMavenVersions);
}

export function isSnapshot(version: string): boolean {
  return version.endsWith('SNAPSHOT') || /(?:^|-)\d{8}\.\d{6}-\d+$/.test(version);
}
