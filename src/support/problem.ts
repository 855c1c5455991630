/** A place in a file that the user wrote. Lines and columns count from 1. */
export interface SourceLocation {
  /** An absolute path, or a URL with no credentials in it. */
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  /** The text of that line. */
  readonly lineText?: string;
}

/** The kinds of thing that go wrong. */
export type ProblemCode =
  /** The command line is wrong. */
  | 'usage'
  /** The build file, or a library call's options, ask for something impossible. */
  | 'invalid-build'
  /** A descriptor, settings file or archive cannot be read. */
  | 'malformed'
  /** A module, configuration, artifact or input file does not exist. */
  | 'not-found'
  /** Two revisions, outputs or archive entries cannot both be had. */
  | 'conflict'
  | 'cycle'
  | 'network'
  | 'checksum'
  | 'file-system'
  | 'missing-tool'
  | 'task-failed'
  | 'unsupported'
  /** Ivy and Maven, or Trellis and one of them, would answer differently. */
  | 'compatibility'
  | 'interrupted'
  /** A fault in Trellis itself. */
  | 'internal';

/** A labelled detail under a problem's message, such as "needed by" or "tried". */
export interface ProblemNote {
  readonly label: string;
  readonly lines: readonly string[];
}

/** An error or a warning: what went wrong, where, and how to fix it. */
export interface Problem {
  readonly code: ProblemCode;
  /** One line, in lower case, with no full stop. */
  readonly message: string;
  readonly location?: SourceLocation;
  readonly notes?: readonly ProblemNote[];
  readonly fix?: string;
}

const BRAND = Symbol.for('trellis.error');

/** A failure that the user can act on. It is shown as its problems, never as a stack trace. */
export class TrellisError extends Error {
  override readonly name = 'TrellisError';
  readonly problems: readonly Problem[];

  constructor(problems: Problem | readonly Problem[], options?: { readonly cause?: unknown }) {
    const list = [problems].flat();
    super(list.map((problem) => problem.message).join('\n'), options);
    this.problems = list;
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** A plug-in may load its own copy of this package, so identity cannot rest on the class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: subclasses inherit this method, and keep the usual test
    if (this !== TrellisError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

/** The error for a build file that asks for something impossible. */
export function invalidBuild(message: string, fix?: string): TrellisError {
  return new TrellisError({ code: 'invalid-build', message, fix });
}
