import { basename, resolve } from 'node:path';
import type { FileSource, Task, TaskContext } from '../../src/engine/task.js';
import { topPlace } from '../../src/model/declarations/place.js';
import { checkKeys, either, flag, recordOf, type Shape, text } from '../../src/model/declarations/shape.js';
import { TrellisError } from '../../src/support/problem.js';
import type { BuiltArtifact } from '../shared/built-artifact.js';
import { builtInTask } from '../shared/built-in.js';
import type { CommonOptions, Project } from '../shared/project.js';

/** The options of every task that makes an archive. */
export interface ArchiveOptions extends CommonOptions {
  /** The file to write. Default: `build/<module>-<revision>`, then the classifier and the extension. */
  readonly to?: string;
  /** Tells it from the module's main artifact when it is published, as `sources` does. */
  readonly classifier?: string;
}

/** Main attributes for META-INF/MANIFEST.MF. One whose value is `undefined` is left out. */
export type ManifestAttributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** What one kind of archive adds to the wiring that all share. */
interface ArchiveDefinition<Details> {
  /** The extension when `to` has none, or is not given. */
  readonly ext: string;
  /** Whether the output is a folder that holds the archive's entries. */
  readonly exploded?: boolean;
  readonly inputs: FileSource;
  readonly options?: Readonly<Record<string, unknown>>;
  /** Writes the file at `path`, and gives what the task's value holds besides the artifact. */
  write(context: TaskContext, path: string): Promise<Details>;
}

const number: Shape = { expected: 'a number', fits: Number.isFinite };
export const MANIFEST_SHAPE: Shape = recordOf(either(text, number, flag));

/** Checks the values of the shared options, and of those in `shapes`. */
export function checkArchiveOptions(kind: string, options: ArchiveOptions, shapes: Record<string, Shape> = {}): void {
  checkKeys(options, { to: text, classifier: text, ...shapes }, { ...topPlace(), name: kind });
  if (options.to !== undefined && /(^|[\\/])\.{0,2}$/.test(options.to)) {
    const message = `${kind}.to must name a file, not the folder '${options.to}'`;
    throw new TrellisError({ code: 'invalid-build', message, fix: `write one such as 'build/app.${kind}'` });
  }
  if (options.classifier !== undefined && /[\\/:\s]/.test(options.classifier)) {
    const message = `${kind}.classifier cannot be '${options.classifier}', because it becomes part of a file name`;
    throw new TrellisError({ code: 'invalid-build', message, fix: "write a word such as 'sources'" });
  }
}

export function manifestAttributes(attributes: ManifestAttributes = {}): [name: string, value: string][] {
  return Object.entries(attributes).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
}

export function archiveTask<Details>(
  kind: string,
  project: Project,
  options: ArchiveOptions,
  definition: ArchiveDefinition<Details>,
): Task<BuiltArtifact & Details> {
  const classifier = options.classifier || undefined;
  const { exploded } = definition;
  const to = options.to ?? `build/${defaultName(project, classifier)}${exploded ? '' : `.${definition.ext}`}`;
  const ext = /\.((?:tar\.)?[a-z][a-z0-9]*)$/i.exec(basename(to))?.[1]?.toLowerCase() ?? definition.ext;
  const artifact = { type: ext, ext, ...(classifier && { classifier }) };
  return builtInTask(kind, options, {
    description: `${exploded ? 'Lay out' : 'Pack'} ${basename(to)}`,
    inputs: definition.inputs,
    outputs: to,
    staged: true,
    options: { ...definition.options, ...artifact, ...(exploded && { exploded }) },
    envInputs: ['SOURCE_DATE_EPOCH'],
    tools: () => ({ zlib: process.versions.zlib }),
    // An archive is quick to update from the last one, so this keeps a large one out of the local cache.
    keepOutputs: true,
    // A server may be running from an exploded war, so only the files that changed may be touched.
    cacheable: !exploded,
    files: ({ path }) => [path],
    async run(context) {
      const path = resolve(context.projectDir, to);
      return { path, ...artifact, ...(await definition.write(context, path)) };
    },
  });
}

function defaultName({ descriptor: { id } }: Project, classifier: string | undefined): string {
  return toFileName([id.module, id.revision, classifier].filter(Boolean).join('-'));
}

/** Replaces the characters that some system refuses in a file name. */
export function toFileName(name: string): string {
  return name.replace(/[\\/:*?"<>|]/g, '_');
}
