import { Buffer, isUtf8 } from 'node:buffer';
import { orUndefined } from '../support/attempt.js';

const WESTERN = 'windows-1252';
/** In bytes read as Latin-1: a UTF-8 sequence, or else one stray byte. */
const BEYOND_ASCII = /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}|[\x80-\xFF]/g;

/**
 * Reads a text file however it was saved. A byte-order mark settles the encoding; then comes the one that the file
 * declares, then UTF-8, and Windows-1252 takes what is left. Line ends become `\n`.
 */
export function decodeText(bytes: Uint8Array, declaredEncoding?: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return decode(buffer, unicodeEncoding(buffer) ?? byteEncoding(buffer, declaredEncoding))
    .replace(/^\uFEFF+/, '')
    .replace(/\r\n?/g, '\n');
}

/** By the byte-order mark, or else by the zero bytes that a first character in ASCII brings. */
function unicodeEncoding([a, b, c, d]: Buffer): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if (a === 0 && b === 0) return 'utf-32be';
  if (a === 0 || (a === 0xfe && b === 0xff)) return 'utf-16be';
  if (b === 0 || (a === 0xff && b === 0xfe)) return c === 0 && d === 0 ? 'utf-32le' : 'utf-16le';
  return undefined;
}

/** Editors change a file's encoding and leave its declaration, so one that the bytes contradict is passed over. */
function byteEncoding(bytes: Buffer, declared: string | undefined): string {
  const encoding = declared === undefined ? undefined : standardName(declared);
  if (encoding !== undefined && encoding !== WESTERN && !encoding.startsWith('utf-')) return encoding;
  return isUtf8(bytes) || isMostlyUtf8(bytes) ? 'utf-8' : WESTERN;
}

/** Text in a code page seldom forms a UTF-8 sequence by chance, so those show a UTF-8 file with a few stray bytes. */
function isMostlyUtf8(bytes: Buffer): boolean {
  let balance = 0;
  for (const [piece] of bytes.toString('latin1').matchAll(BEYOND_ASCII)) balance += piece.length > 1 ? 1 : -1;
  return balance >= 0;
}

function standardName(label: string): string | undefined {
  return orUndefined(() => new TextDecoder(label).encoding);
}

function decode(bytes: Buffer, encoding: string): string {
  if (encoding === 'utf-8') return isUtf8(bytes) ? bytes.toString('utf8') : decodeMixed(bytes);
  if (encoding.startsWith('utf-32')) return decodeUtf32(bytes, encoding.endsWith('le'));
  // Outside streaming mode, some Node versions read Windows-1252 as Latin-1 and lose the euro sign and curly quotes.
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function decodeMixed(bytes: Buffer): string {
  const highBytes = Array.from({ length: 0x80 }, (_, index) => 0x80 + index);
  const western = decode(Buffer.from(highBytes), WESTERN);
  return bytes
    .toString('latin1')
    .replace(BEYOND_ASCII, (piece) =>
      piece.length > 1 ? Buffer.from(piece, 'latin1').toString('utf8') : western.charAt(piece.charCodeAt(0) - 0x80),
    );
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = '';
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const code = littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    text += code <= 0x10ffff ? String.fromCodePoint(code) : '\uFFFD';
  }
  return text;
}
