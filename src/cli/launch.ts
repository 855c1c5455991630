#!/usr/bin/env node
// Becomes dist/cli.js. It is CommonJS, as is the command, since Node's loader of ES modules is slow to start.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getOrCreate } from '../support/collections.js';
import { CodeCache } from './code-cache.js';

/** What scripts/bundle-command.mjs wraps each chunk of the command in. */
type Chunk = (
  load: (name: string) => unknown,
  offer: (exports: object) => void,
  url: string,
  importModule: (url: string) => Promise<unknown>,
) => void;

const ownUrl = pathToFileURL(__filename).href;
const cache = new CodeCache(join(__dirname, 'command'), join(__dirname, '.code-cache', process.version));
const loaded = new Map<string, unknown>();

/** Chunks name each other as `./NAME.js`, and form no cycle. */
function load(name: string): unknown {
  return getOrCreate(loaded, name, () => (name.startsWith('./') ? runChunk(name.slice(2)) : require(name)));
}

function runChunk(name: string): object {
  let exports = {};
  const offer = (offered: object): void => {
    exports = offered;
  };
  (cache.compile(name).runInThisContext() as Chunk)(load, offer, ownUrl, (url) => import(url));
  return exports;
}

process.on('exit', (status) => status === 0 && cache.save());
load('./main.js');
