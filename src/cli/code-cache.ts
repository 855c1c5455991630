import { isAscii } from 'node:buffer';
import { accessSync, constants, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { sep } from 'node:path';
import { Script } from 'node:vm';
import { replaceFileSync } from '../support/atomic-file.js';
import { orUndefined } from '../support/attempt.js';
import { fileStatus } from '../support/file-status.js';
import { readSealed, sealed } from '../support/seal.js';

interface Source {
  readonly filename: string;
  readonly text: string;
  /** V8 checks its own version and flags, but of the script only the length, and the bytecode not at all. */
  readonly status: string;
}

/**
 * Compiles a folder's scripts from V8's bytecode of an earlier run, which spares the parsing of them. The cache is
 * code, so it belongs beside the scripts, where only those who could change them can write.
 */
export class CodeCache {
  readonly #scripts: string;
  readonly #cache: string;
  readonly #isWanted = !process.env.NODE_DISABLE_COMPILE_CACHE;
  readonly #missed = new Map<string, Source>();

  constructor(scriptFolder: string, cacheFolder: string) {
    this.#scripts = scriptFolder + sep;
    this.#cache = cacheFolder + sep;
  }

  compile(name: string): Script {
    const filename = this.#scripts + name;
    const status = fileStatus(statSync(filename));
    const cachedData = this.#isWanted ? readSealed(this.#cache + name, status) : undefined;
    const bytes = readFileSync(filename);
    // Latin-1 needs no decoding.
    const text = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
    const script = new Script(text, { filename, cachedData });
    if (!cachedData || script.cachedDataRejected) this.#missed.set(name, { filename, text, status });
    return script;
  }

  /** Keeps the bytecode of the scripts that had none. A read-only installation does without. */
  save(): void {
    if (!this.#isWanted || this.#missed.size === 0) return;
    orUndefined(() => {
      mkdirSync(this.#cache, { recursive: true });
      accessSync(this.#cache, constants.W_OK);
      for (const [name, source] of this.#missed) {
        const content = sealed(compileWhole(source).createCachedData(), source.status);
        replaceFileSync(this.#cache + name, (path) => writeFileSync(path, content));
      }
    });
  }
}

/**
 * V8 compiles a function when it is first called, so the bytecode of this run would serve only runs like it.
 * The flags are put back before the bytecode is taken, since it is stamped with them.
 */
function compileWhole({ filename, text }: Source): Script {
  const { setFlagsFromString }: typeof import('node:v8') = require('node:v8');
  setFlagsFromString('--no-lazy --no-compilation-cache');
  try {
    return new Script(text, { filename });
  } finally {
    setFlagsFromString('--lazy --compilation-cache');
  }
}
