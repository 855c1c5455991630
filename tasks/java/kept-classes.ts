import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { writeFileAtomically } from '../../src/support/atomic-file.js';
import { readSealed, sealed } from '../../src/support/seal.js';

/** What the last good compilation made of one source. */
export interface KeptSource {
  readonly digest: string;
  readonly outline: string;
  /** It drew a warning, or its bytes may depend on the order of names in other sources. */
  readonly isAlwaysCompiled: boolean;
  readonly classes: readonly (readonly [file: string, bytes: Uint8Array])[];
}

const FILE = 'classes-v1';

/** Classes that were kept under another key count as absent. */
export function readKept(folder: string, key: string): readonly KeptSource[] | undefined {
  const content = readSealed(join(folder, FILE), conditionsOf(key));
  return content && deserialize(content);
}

export function writeKept(folder: string, key: string, sources: readonly KeptSource[]): Promise<void> {
  return writeFileAtomically(join(folder, FILE), sealed(serialize(sources), conditionsOf(key)));
}

function conditionsOf(key: string): string {
  return `${process.versions.v8} ${key}`;
}
