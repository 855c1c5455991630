import { repositoryShape } from '../src/dependencies/check-repositories.js';
import type { Task } from '../src/engine/task.js';
import { isRemote } from '../src/formats/places.js';
import { configurationNames } from '../src/model/declarations/configurations.js';
import { atKey, topPlace } from '../src/model/declarations/place.js';
import { checkKeys, choice, either, flag, recordOf, text, texts } from '../src/model/declarations/shape.js';
import type { DependencyDeclarations, ModuleDeclaration } from '../src/model/declarations.js';
import { POM_SCOPES, type PomScope } from '../src/model/publication.js';
import type { RepositoryDeclaration } from '../src/model/repositories.js';
import { type OneOrMany, toList } from '../src/support/collections.js';
import { TrellisError } from '../src/support/problem.js';
import { repositoryKey, withoutLocations } from './dependencies/resolution-key.js';
import {
  ARTIFACTS,
  type ArtifactSource,
  type PublishedFile,
  SOURCE,
  soughtArtifacts,
  toPublishedFiles,
} from './publish/artifacts.js';
import type { PublicationJob } from './publish/job.js';
import { publishedModule, resolutionsToDeliver, resolutionsToFix } from './publish/module.js';
import { SIGNING, type SigningOptions, toSigning } from './publish/signing.js';
import { builtInTask } from './shared/built-in.js';
import type { OptionList } from './shared/option-list.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface PublishOptions<Conf extends string = string> extends CommonOptions {
  /** The repository, such as `maven('build/repo')`, or the name of one in `repositories` or `ivySettings`. */
  readonly to: RepositoryDeclaration | string;
  /** The files to publish: tasks such as `jar` and `war`, or paths. With `[]`, the descriptor is published alone. */
  readonly artifacts?: OneOrMany<ArtifactSource | PublishedFile>;
  /** Where the files of the module's declared publications are, such as `dist/[artifact].[ext]`. The first counts. */
  readonly artifactPattern?: OneOrMany<string>;
  /** A POM or an ivy.xml to send as it is, or the task that makes one. Default: one is generated. */
  readonly descriptor?: ArtifactSource;
  /** The revision to publish it as. Default: the module's. */
  readonly revision?: string;
  /** The status in a generated ivy.xml, such as `release`. Default: the module's. */
  readonly status?: string;
  /** Whether and how `gpg` signs each artifact and the descriptor. Default: false. */
  readonly sign?: boolean | SigningOptions;
  /** A module to publish in place of the build's own. It has no dependencies but those in `dependencies`. */
  readonly module?: string | ModuleDeclaration;
  /** The dependencies to list in the descriptor, in place of the build's own. */
  readonly dependencies?: DependencyDeclarations<Conf>;
  /** The POM scope of a configuration's dependencies. Default: the scope of the same name, if there is one. */
  readonly scopes?: { readonly [Name in Conf]?: PomScope };
  /** The POM's packaging. Default: that of the first artifact with no classifier, or else `pom`. */
  readonly packaging?: string;
  /** Whether a release that is already there may be replaced by different files. Default: false. */
  readonly overwrite?: boolean;
}

/** What `publish` put in the repository. */
export interface Publication {
  /** The module, as `org#module;revision`. */
  readonly id: string;
  /** Where each file is: the artifacts, the descriptor and the list of versions, each followed by its checksums. */
  readonly files: readonly string[];
}

export const PUBLISH_OPTIONS = {
  to: 'required',
  artifacts: 'optional',
  artifactPattern: 'optional',
  descriptor: 'optional',
  revision: 'optional',
  status: 'optional',
  sign: 'optional',
  module: 'optional',
  dependencies: 'optional',
  scopes: 'optional',
  packaging: 'optional',
  overwrite: 'optional',
} as const satisfies OptionList<PublishOptions>;

const SHAPES = {
  to: either(repositoryShape, text),
  artifacts: ARTIFACTS,
  artifactPattern: texts,
  descriptor: SOURCE,
  revision: text,
  status: text,
  sign: SIGNING,
  scopes: recordOf(choice(...POM_SCOPES)),
  packaging: text,
  overwrite: flag,
};

/** Publishes a module's artifacts, with a generated descriptor and checksums. */
export function publish(project: Project, options: PublishOptions): Task<Publication> {
  checkKeys(options, SHAPES, topPlace());
  const job = toJob(project, options);
  const { to, descriptor, readyDescriptor, resolutions, artifacts, sought, signing } = job;
  const { revision, status, scopes, packaging, overwrite } = job;
  // It declares no outputs: the engine would remove the last version when the next is published.
  return builtInTask<Publication>('publish', options, {
    description: `Publish ${descriptor.id.module}`,
    sideEffects: true,
    inputs: [
      ...artifacts.map(({ from }) => from),
      ...sought.map(({ places }) => ({ from: places, optional: true })),
      ...toList(readyDescriptor),
      ...resolutions.values(),
    ],
    options: {
      to: typeof to === 'string' ? to : repositoryKey(to),
      module: withoutLocations(descriptor),
      artifacts: artifacts.map((artifact) => ({
        ...artifact,
        from: typeof artifact.from === 'string' && artifact.from,
      })),
      artifactPattern: options.artifactPattern,
      sign: signing && { key: signing.key, namesKey: 'key' in signing },
      revision,
      status,
      scopes,
      packaging,
      overwrite,
    },
    files: ({ files }) => files.filter((file) => !isRemote(file)),
    preview: async (context) => (await import('./publish/preview.js')).previewPublication(job, context),
    run: async (context) => (await import('./publish/run.js')).runPublication(job, context),
  });
}

function toJob(project: Project, options: PublishOptions): PublicationJob {
  const { to, artifactPattern, status, scopes, packaging, overwrite = false } = options;
  if (options.artifacts === undefined && artifactPattern === undefined) {
    const fix = 'write artifacts: [] to publish a descriptor alone';
    throw new TrellisError({ code: 'invalid-build', message: "publish needs 'artifacts' or 'artifactPattern'", fix });
  }
  const descriptor = publishedModule(project, options);
  const { revision = descriptor.id.revision } = options;
  const scope = { place: atKey(topPlace(), 'artifacts'), configurations: descriptor.configurations };
  const artifacts = toPublishedFiles(options.artifacts).map((artifact) =>
    artifact.conf === undefined ? artifact : { ...artifact, conf: configurationNames(artifact.conf, scope) },
  );
  // The layout behind a name is not known until the settings are read, so it gets what either would need.
  const layout = typeof to === 'string' ? undefined : to.layout;
  const needed = (): PublicationJob['resolutions'] =>
    new Map([
      ...(layout === 'maven' ? [] : resolutionsToDeliver(project, descriptor)),
      ...(layout === 'ivy' ? [] : resolutionsToFix(project, descriptor, scopes)),
    ]);
  return {
    to,
    environment: project.environment,
    descriptor,
    readyDescriptor: options.descriptor,
    resolutions: options.descriptor ? new Map() : needed(),
    artifacts,
    sought: soughtArtifacts(descriptor, revision, toList(artifactPattern)),
    signing: toSigning(options.sign),
    revision,
    status,
    scopes,
    packaging,
    overwrite,
  };
}
