import { writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Task, TaskContext, TaskDefinition } from '../../src/engine/task.js';
import { TrellisError } from '../../src/support/problem.js';
import type { BuiltArtifact } from '../shared/built-artifact.js';
import { builtInTask } from '../shared/built-in.js';
import type { CommonOptions, Project } from '../shared/project.js';

interface DescriptorDefinition extends Pick<TaskDefinition<unknown>, 'inputs' | 'options' | 'envInputs' | 'tools'> {
  readonly type: 'ivy' | 'pom';
  readonly to: string;
  /** The file that it starts from, besides the build's own descriptor. */
  readonly from?: string;
  text(context: TaskContext): Promise<string>;
}

/** A task that writes one ivy.xml or POM. */
export function descriptorTask(
  kind: string,
  { dir, descriptor }: Project,
  common: CommonOptions,
  { type, to, from, text, ...definition }: DescriptorDefinition,
): Task<BuiltArtifact> {
  if (/(^|[\\/])\.{0,2}$/.test(to)) {
    const message = `${kind}.to must name a file, not the folder '${to}'`;
    throw new TrellisError({ code: 'invalid-build', message, fix: `write one such as 'build/${type}.xml'` });
  }
  if ([from, descriptor.location?.file].some((source) => source && resolve(dir, source) === resolve(dir, to))) {
    const message = `${kind} cannot write ${to}, which the build reads`;
    throw new TrellisError({ code: 'invalid-build', message, fix: `write another file, such as 'build/${type}.xml'` });
  }
  return builtInTask<BuiltArtifact>(kind, common, {
    ...definition,
    description: `Write ${basename(to)}`,
    outputs: to,
    staged: true,
    async run(context) {
      const path = resolve(context.projectDir, to);
      writeFileSync(context.staging.pathFor(path), await text(context));
      return { path, type, ext: type === 'ivy' ? 'xml' : 'pom' };
    },
  });
}
