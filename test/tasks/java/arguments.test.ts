import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { splitArgumentFile, splitVariable } from '../../../tasks/java/argument-text.js';
import { namedPaths } from '../../../tasks/java/path-arguments.js';

test('an argument file has quotes, comments, escapes and continued lines', () => {
  const text = `# -cp old\n-cp "a b"/c 'it"s' # more\r\n"x\\\\y\\t" "long\\\n   line" C:\\lib`;
  expect(splitArgumentFile(text)).toEqual(['-cp', 'a b/c', 'it"s', 'x\\y\t', 'longline', 'C:\\lib']);
});

test('a variable has quotes alone', () => {
  expect(splitVariable(` -Da="b c"  '@d\\e' #f`)).toEqual(['-Da=b c', '@d\\e', '#f']);
});

test.each([
  [`-processorpath a${delimiter}b`, ['a', 'b'], []],
  ['--class-path=a -Xbootclasspath/a:b -javaagent:c.jar=to=d', ['a', 'b', 'c.jar'], []],
  [`--patch-module m.n=a${delimiter}b --patch-module=m=c -p d`, [], ['a', 'b', 'c', 'd']],
  ['--module-source-path src/*/java', [], ['src/']],
  ['-Djava.security.policy==a -Dlog.file=b -Akey=c --system none -overview', [], ['a']],
  ['-linkoffline https://example.com a', [], [join('a', 'element-list'), join('a', 'package-list')]],
])('the paths in %s', (args, classpath, others) => {
  expect(namedPaths(args.split(' '))).toEqual({ classpath, others });
});
