import { rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { outputProject, posix } from '../../engine/outputs/project.js';

const BUNDLE = "return { js: tasks.bundle({ entry: 'src/main.ts', to: 'build/js' }) };";
const word = (text: string) => `export const word = '${text}';`;
const main = (specifier: string) => ({ 'src/main.ts': `import { word } from '${specifier}'; console.log(word);` });
const PATHS = { 'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }' };

posix.for([
  ['lib', 'node_modules/lib', { 'node_modules/.keep': '' }],
  ['./theme/index.js', 'src/theme', {}],
  ['@/theme/index.js', 'src/theme', PATHS],
  ['#theme/index.js', 'src/theme', { 'package.json': '{ "imports": { "#theme/*": { "default": "./src/theme/*" } } }' }],
] as const)(
  'the import %s follows a link that is pointed at a folder with the same entry',
  async ([name, link, files]) => {
    const project = outputProject(BUNDLE, { ...main(name), ...files });
    for (const folder of ['one', 'two']) {
      project.write({
        [`${folder}/package.json`]: '{ "name": "lib" }',
        [`${folder}/index.js`]: "export * from './word.js';",
        [`${folder}/word.js`]: word(`from ${folder}`),
      });
      rmSync(project.path(link), { force: true });
      symlinkSync(`../${folder}`, project.path(link));
      await project.run('js');
      expect(project.read('build/js/main.js')).toContain(`from ${folder}`);
    }
  },
);

test.for([
  ['@/word', { ...PATHS, 'src/word.js': word('old') }],
  [
    'word',
    { 'tsconfig.json': '{ "compilerOptions": { "baseUrl": "src" } }', 'node_modules/word/index.js': word('old') },
  ],
] as const)('a new file wins the import %s', async ([name, files]) => {
  const project = outputProject(BUNDLE, { ...main(name), ...files });
  await project.run('js');
  project.write({ 'src/word.ts': word('new') });
  await project.run('js');
  expect(project.read('build/js/main.js')).toContain('new');
});
