const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f' };

/** Splits a variable such as `JAVA_TOOL_OPTIONS`, in which quotes group and nothing is escaped. */
export function splitVariable(text: string): string[] {
  const words = text.match(/(?:"[^"]*"?|'[^']*'?|[^\s"'])+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"?|'([^']*)'?/g, '$1$2'));
}

const QUOTED = /(["'])((?:\\\r?\n|\\.|(?!\1)[^\\\r\n])*)\1?/g;
const COMMENT_OR_WORD = new RegExp(`#.*|(?:${QUOTED.source}|[^\\s"'])+`, 'g');

/** Splits an `@file`. It may have comments, and within quotes a backslash escapes or continues the line. */
export function splitArgumentFile(text: string): string[] {
  const unquote = (_whole: string, _quote: string, inner: string): string =>
    inner.replace(/\\(?:\r?\n\s*|(.))/g, (_escape, character = '') => ESCAPES[character] ?? character);
  const words = text.match(COMMENT_OR_WORD) ?? [];
  return words.filter((word) => !word.startsWith('#')).map((word) => word.replace(QUOTED, unquote));
}
