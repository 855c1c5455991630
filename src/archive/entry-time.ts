import { TrellisError } from '../support/problem.js';

/** Zip dates start in 1980. Java reads its very first instant as "earlier still", so keep clear of that in any zone. */
const DEFAULT_TIME = new Date('1980-02-01T00:00:00Z');
const END_OF_YEAR_9999 = 253_402_300_799;
const FIRST_CONTENT_TIME = Date.UTC(2037, 0, 1);
/** Spreads the values of a CRC-32 over most of one year. */
const MILLISECONDS_PER_CRC = 7;

/** An archive's date: the value of `SOURCE_DATE_EPOCH` when there is one, and otherwise a constant. */
export function entryTime(sourceDateEpoch: string | undefined): Date {
  const text = sourceDateEpoch?.trim();
  if (!text) return DEFAULT_TIME;
  if (/^\d+$/.test(text) && Number(text) <= END_OF_YEAR_9999) return new Date(Number(text) * 1000);
  throw new TrellisError({
    code: 'invalid-build',
    message: `SOURCE_DATE_EPOCH is ${JSON.stringify(text)}, which is not a number of seconds since 1970`,
    fix: 'unset it, or set it to what `git log -1 --format=%ct` prints',
  });
}

/** Whether `SOURCE_DATE_EPOCH` asked for no date of its own. */
export function isDefaultTime(time: Date): boolean {
  return time.getTime() === DEFAULT_TIME.getTime();
}

/**
 * The date for content with this CRC-32. It lies in the future, because a browser treats a file as fresh for a
 * tenth of its age. It lies before 2038, because some file systems cut all later dates down to the same one.
 */
export function contentTime(crc: number): Date {
  return new Date(FIRST_CONTENT_TIME + crc * MILLISECONDS_PER_CRC);
}
