import { resolve } from 'node:path';
import type { Task } from '../src/engine/task.js';
import { text } from '../src/model/declarations/shape.js';
import type { OneOrMany } from '../src/support/collections.js';
import { selectedResolutions } from './dependencies/selection.js';
import { PAGE_NAME } from './report/file-names.js';
import { builtInTask } from './shared/built-in.js';
import { checkValues } from './shared/check-values.js';
import { declaredWars } from './shared/declared-wars.js';
import type { OptionList } from './shared/option-list.js';
import type { OutputFolder } from './shared/output-folder.js';
import type { CommonOptions, Project } from './shared/project.js';

export interface ReportOptions<Conf extends string = string> extends CommonOptions {
  /** The configurations to report on. A war is shown if its own, packed and provided, are among them. Default: all. */
  readonly conf?: OneOrMany<Conf>;
  /** The folder for the reports. Default: `build/<task name>`. */
  readonly to?: string;
}

export const REPORT_OPTIONS = { conf: 'optional', to: 'optional' } as const satisfies OptionList<ReportOptions>;

/** Writes a page about the dependencies, and for each configuration Ivy's XML report and a CycloneDX SBOM. */
export function report(project: Project, options: ReportOptions = {}): Task<OutputFolder> {
  checkValues(options, { to: text });
  const resolutions = selectedResolutions(project, options);
  const root = project.descriptor.id;
  const folderOf = (name: string): string => options.to ?? `build/${name}`;
  return builtInTask<OutputFolder>('report', options, {
    description: 'Write the dependency report and SBOMs',
    inputs: resolutions,
    sharedFolder: ({ name }) => folderOf(name),
    staged: true,
    outputs: ({ name }) => `${folderOf(name)}/${PAGE_NAME}`,
    options: { root },
    envInputs: ['SOURCE_DATE_EPOCH'],
    // A war may be declared after this task, so they are asked for only when the build runs.
    tools: () => ({ wars: JSON.stringify(declaredWars(project)) }),
    async run(context) {
      const { writeReports } = await import('./report/write-reports.js');
      const parts = resolutions.flatMap((task) => Object.entries(context.value(task).configurations));
      const resolution = { root, configurations: Object.fromEntries(parts), problems: [], warnings: [] };
      const path = resolve(context.projectDir, folderOf(context.name));
      await writeReports(context.staging.pathFor(path), resolution, declaredWars(project));
      return { path };
    },
  });
}
