import { basename, resolve } from 'node:path';
import { repositoryShape } from '../src/dependencies/check-repositories.js';
import { isTask, type Task } from '../src/engine/task.js';
import { displayPlace, isRemote } from '../src/formats/places.js';
import type { Credentials } from '../src/model/credentials.js';
import { either, flag, listOf, type Shape, text } from '../src/model/declarations/shape.js';
import { maven } from '../src/model/repositories.js';
import { type OneOrMany, toList } from '../src/support/collections.js';
import { TrellisError } from '../src/support/problem.js';
import type { Publication } from './publish.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface CentralBundleOptions extends CommonOptions {
  /** The modules: `publish` tasks that sign, and publish to a folder in Maven's layout. */
  readonly from: OneOrMany<Task<Publication>>;
  /** The zip to write. Default: `build/central-bundle.zip`. */
  readonly to?: string;
}

/** A bundle that has what the Central Portal requires. */
export interface CentralBundle {
  /** The zip's absolute path. */
  readonly path: string;
  /** The modules in it, each as `org#module;revision`. */
  readonly modules: readonly string[];
}

export interface CentralUploadOptions extends CommonOptions {
  /** The `centralBundle` task. */
  readonly from: Task<CentralBundle>;
  /** The Portal's address. Default: `https://central.sonatype.com`. */
  readonly to?: string;
  /** The two parts of a user token. Default: those that the environment or settings.xml has for `central`. */
  readonly credentials?: Credentials;
  /** Whether a valid bundle goes to Maven Central at once, which cannot be undone. Default: false. */
  readonly autoPublish?: boolean;
  /** For how many seconds to wait for the Portal's verdict. Default: 1800. */
  readonly timeout?: number;
}

/** A bundle that the Central Portal has accepted. */
export interface CentralDeployment {
  /** The Portal's id for it. */
  readonly id: string;
  /** `VALIDATED`, or with `autoPublish` either `PUBLISHING` or `PUBLISHED`. */
  readonly state: string;
}

export const CENTRAL_BUNDLE_OPTIONS = {
  from: 'required',
  to: 'optional',
} as const satisfies OptionList<CentralBundleOptions>;

export const CENTRAL_UPLOAD_OPTIONS = {
  from: 'required',
  to: 'optional',
  credentials: 'optional',
  autoPublish: 'optional',
  timeout: 'optional',
} as const satisfies OptionList<CentralUploadOptions>;

const PORTAL = 'https://central.sonatype.com';
const SECONDS: Shape = { expected: 'a number of seconds', fits: (value) => typeof value === 'number' && value >= 0 };

function taskOf(kind: string): Shape {
  return { expected: `a ${kind} task`, fits: (value) => isTask(value) && value.definition.kind === kind };
}

/** Checks published modules against Maven Central's requirements, and packs them. */
export function centralBundle(_project: Project, options: CentralBundleOptions): Task<CentralBundle> {
  checkValues(options, { from: either(taskOf('publish'), listOf(taskOf('publish'))), to: text });
  const { to = 'build/central-bundle.zip' } = options;
  const publications = toList(options.from);
  if (publications.length === 0) {
    throw new TrellisError({ code: 'invalid-build', message: 'a bundle needs at least one publish task' });
  }
  return builtInTask<CentralBundle>('centralBundle', options, {
    description: `Pack ${basename(to)} for Maven Central`,
    inputs: publications,
    outputs: to,
    staged: true,
    envInputs: ['SOURCE_DATE_EPOCH'],
    async run(context) {
      const { packBundle } = await import('./central/pack-bundle.js');
      const staged = publications.map((each) => context.value(each));
      return packBundle(staged, resolve(context.projectDir, to), context);
    },
  });
}

/** Uploads a bundle to the Central Portal, and waits for its verdict. */
export function centralUpload({ environment }: Project, options: CentralUploadOptions): Task<CentralDeployment> {
  checkValues(options, { from: taskOf('centralBundle'), to: text, autoPublish: flag, timeout: SECONDS });
  const { from, to = PORTAL, credentials, autoPublish = false, timeout = 1800 } = options;
  if (!isRemote(to)) {
    throw new TrellisError({ code: 'invalid-build', message: "centralUpload.to must be the Portal's http(s) address" });
  }
  const portal = maven(to, { name: 'central', credentials });
  checkValues({ portal }, { portal: repositoryShape });
  return builtInTask<CentralDeployment>('centralUpload', options, {
    description: 'Upload to the Central Portal',
    sideEffects: true,
    inputs: from,
    options: { to: displayPlace(to), autoPublish },
    preview: () => [`upload the bundle to ${displayPlace(to)}${autoPublish ? ', and release it' : ''}`],
    async run(context) {
      const { uploadBundle } = await import('./central/upload.js');
      return uploadBundle({ bundle: context.value(from), portal, autoPublish, timeout }, environment, context);
    },
  });
}
