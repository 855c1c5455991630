import { join } from 'node:path';
import { withZip, type ZipReader } from '../../src/archive/zip-reader.js';
import { writeFileAtomically } from '../../src/support/atomic-file.js';
import { settledStatus } from '../../src/support/file-status.js';
import { readSealed, sealed } from '../../src/support/seal.js';
import { CODE_VERSION } from '../../src/support/version.js';
import { classPathReferences } from './jar-manifest.js';

/** What a jar makes a tool read besides the jar itself. */
export interface JarSummary {
  /** The URLs in its manifest's `Class-Path`, and in an agent's `Boot-Class-Path`. */
  readonly references: readonly string[];
  readonly hasLombok: boolean;
}

const PLAIN: JarSummary = { references: [], hasLombok: false };

function summarise(zip: ZipReader): JarSummary {
  return {
    references: classPathReferences(zip),
    hasLombok: zip.entries.some(({ name }) => name.startsWith('lombok/launch/')),
  };
}

/** Keeps summaries between runs, since opening every jar of a long class path would slow each small edit. */
export class JarSummaries {
  readonly #file: string;
  readonly #kept: Readonly<Record<string, JarSummary>>;
  readonly #used: Record<string, JarSummary> = {};

  constructor(folder: string, name: string) {
    this.#file = join(folder, `${name}-jars`);
    this.#kept = JSON.parse(readSealed(this.#file, CODE_VERSION)?.toString() ?? '{}');
  }

  async of(jar: string): Promise<JarSummary> {
    const status = settledStatus(jar);
    const key = `${jar} ${status}`;
    // Whether a file that is no jar matters is for the tool to say.
    const summary = this.#kept[key] ?? (await withZip(jar, summarise).catch(() => PLAIN));
    if (status) this.#used[key] = summary;
    return summary;
  }

  async save(): Promise<void> {
    if (Object.keys(this.#used).every((key) => key in this.#kept)) return;
    await writeFileAtomically(this.#file, sealed(JSON.stringify(this.#used), CODE_VERSION));
  }
}
