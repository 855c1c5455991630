import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PAGE_NAME } from '../../tasks/report/file-names.js';
import { PAGE_TITLE } from '../../tasks/report/page.js';
import { writeReports } from '../../tasks/report/write-reports.js';
import { declaredWars } from '../../tasks/shared/declared-wars.js';
import { printable, showProblems } from '../report/problems.js';
import { orUndefined } from '../support/attempt.js';
import { displayPath } from '../support/paths.js';
import { TrellisError } from '../support/problem.js';
import type { Command, ExitStatus, Invocation } from './command.js';
import type { Flags } from './flags.js';
import { parseConfigurations, RESOLVING_FLAGS, readsBuildFile, resolveOneProject, standsAlone } from './resolving.js';

const { json: _, ...SHARED_FLAGS } = RESOLVING_FLAGS;
const FLAGS = {
  ...SHARED_FLAGS,
  to: { value: 'DIR', help: 'the folder for the reports (default: build/report)' },
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = { usage: '[GROUP:NAME:VERSION...]', flags: FLAGS, standsAlone, run };

async function run(invocation: Invocation<typeof FLAGS>): Promise<ExitStatus> {
  const { flags, terminal, environment } = invocation;
  const wanted = { configurations: parseConfigurations(flags.conf), download: !flags['no-download'] };
  const resolution = await resolveOneProject(invocation, wanted);
  showProblems(terminal, 'warning', resolution.warnings);
  showProblems(terminal, 'error', resolution.problems);
  if (resolution.problems.length > 0) return 1;

  const project = readsBuildFile(invocation) ? await invocation.project() : undefined;
  const folder = resolve(flags.to ?? join(project?.dir ?? environment.cwd, 'build', 'report'));
  checkPageIsReport(join(folder, PAGE_NAME), environment.cwd);
  const paths = await writeReports(folder, resolution, project ? declaredWars(project) : []);
  for (const path of paths) terminal.out(printable(displayPath(environment.cwd, path)));
  return 0;
}

/** The command keeps no records, and the page has a name that a site's own is likely to have. */
function checkPageIsReport(page: string, cwd: string): void {
  const text = orUndefined(() => readFileSync(page, 'utf8'));
  if (text === undefined || text.includes(`<title>${PAGE_TITLE} `)) return;
  throw new TrellisError({
    code: 'conflict',
    message: `${displayPath(cwd, page)} is not a dependency report, so it is not replaced`,
    fix: 'name another folder with --to, or move that file away',
  });
}
