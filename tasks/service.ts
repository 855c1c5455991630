import type { FileSource, Task } from '../src/engine/task.js';
import { fields, type Shape, text } from '../src/model/declarations/shape.js';
import type { ExecOptions } from './exec.js';
import { builtInTask } from './shared/built-in.js';
import { argumentList, checkValues, namedValues } from './shared/check-values.js';
import type { OptionList } from './shared/option-list.js';
import type { Project } from './shared/project.js';

/** How a service shows that it is ready. All that is given must hold. */
export interface Readiness {
  /** It has printed a line that holds this text, or matches this expression. */
  readonly line?: string | RegExp;
  /** It accepts connections on this port of this machine. */
  readonly port?: number;
  /** It answers a GET of this URL with a status below 400. */
  readonly url?: string;
  /** How many seconds it may take. Default: 60. */
  readonly timeout?: number;
}

export interface ServiceOptions extends Omit<ExecOptions, 'inputs' | 'envInputs' | 'outputs' | 'cacheable'> {
  /** The files and tasks that it serves or reads as it starts. A change to them restarts it. */
  readonly inputs?: FileSource;
  /** When the tasks that need it may start. Default: as soon as it has been started. */
  readonly ready?: Readiness;
}

/** A service that is ready. */
export interface RunningService {
  /** The line that `ready.line` matched, which may tell a port that the service chose. */
  readonly line?: string;
  /** In milliseconds since the epoch. It makes a task with the service among its inputs run after each start. */
  readonly startedAt: number;
}

export const SERVICE_OPTIONS = {
  command: 'required',
  args: 'optional',
  cwd: 'optional',
  env: 'optional',
  inputs: 'optional',
  ready: 'optional',
} as const satisfies OptionList<ServiceOptions>;

const READINESS: Shape = fields<Readiness>({
  line: { expected: 'text or a regular expression', fits: (value) => text.fits(value) || value instanceof RegExp },
  port: {
    expected: 'a port, from 1 to 65535',
    fits: (value) => typeof value === 'number' && Number.isInteger(value) && value > 0 && value < 65536,
  },
  url: {
    expected: 'an http or https URL',
    fits: (value) => typeof value === 'string' && /^https?:/.test(value) && URL.canParse(value),
  },
  timeout: { expected: 'a number of seconds', fits: (value) => typeof value === 'number' && value > 0 },
});

/** Starts a program that goes on running, such as a server. The task is done once the program is ready. */
export function service(_project: Project, options: ServiceOptions): Task<RunningService> {
  checkValues(options, { command: text, args: argumentList, cwd: text, env: namedValues, ready: READINESS });
  const { command, args, cwd, env, inputs = [], ready } = options;
  return builtInTask('service', options, {
    description: `Serve with ${command}`,
    service: true,
    inputs,
    options: { command, args, cwd, env: Object.entries(env ?? {}), ready: { ...ready, line: String(ready?.line) } },
    async run(context) {
      const { startService } = await import('./services/start-service.js');
      return startService(context, options);
    },
  });
}
