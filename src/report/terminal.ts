import { Output } from './output.js';
import { createStyle, type Style, wantsColour } from './style.js';

/** The command's two streams. Results go to stdout; progress and messages to stderr. */
export interface Terminal {
  /** Whether stderr is a terminal that can redraw lines. */
  readonly interactive: boolean;
  /** Colours for stderr. */
  readonly style: Style;
  /** Colours for stdout. */
  readonly outStyle: Style;
  /** Writes a result, and a line break. */
  out(text: string): void;
  json(value: unknown): void;
  /** Writes a message, and a line break. */
  err(text: string): void;
  /** Replaces the uncoloured lines at the foot of the screen, which any other output erases. Does nothing unless interactive. */
  status(lines: readonly string[]): void;
  /** Clears the status lines, and waits until everything is written. */
  close(): Promise<void>;
}

const canRedraw = (output: Output): boolean => output.isTerminal && process.env.TERM !== 'dumb';

function beforeEachWrite(stream: NodeJS.WriteStream, hook: () => void): void {
  stream.write = new Proxy(stream.write, {
    apply(write, self, args) {
      hook();
      return Reflect.apply(write, self, args);
    },
  });
}

export function openTerminal(): Terminal {
  const [stdout, stderr] = [new Output('stdout'), new Output('stderr')];
  const interactive = canRedraw(stderr);
  const style = createStyle(wantsColour(interactive, process.env));
  let statusLines: readonly string[] = [];

  // The terminal's echo of a key, such as ^C, may have moved the cursor along its line.
  const erase = (): string => (statusLines.length > 0 ? `\r\x1b[${statusLines.length}A\x1b[0J` : '');
  // A line that wrapped would throw off the count of lines to erase.
  const draw = (): string =>
    statusLines.map((line) => `${line.slice(0, (stderr.stream.columns || 80) - 1)}\n`).join('');

  const writeStatus = interactive && stderr.stream.write.bind(stderr.stream);
  const status = (lines: readonly string[]): void => {
    if (!writeStatus || statusLines.length + lines.length === 0) return;
    const erased = erase();
    statusLines = lines.slice(0, Math.max(1, (stderr.stream.rows || 24) - 2));
    writeStatus(erased + style.cyan(draw()));
  };
  // A task's own console.log comes this way too, and would otherwise be erased in the status lines' place.
  for (const { stream } of interactive ? [stdout, stderr] : []) beforeEachWrite(stream, () => status([]));
  const write = (output: Output, text: string): void => output.write(`${text}\n`);

  return {
    interactive,
    style,
    outStyle: createStyle(wantsColour(canRedraw(stdout), process.env)),
    out: (text) => write(stdout, text),
    json: (value) => stdout.writeLast(`${JSON.stringify(value, undefined, 2)}\n`),
    err: (text) => write(stderr, text),
    status,
    async close(): Promise<void> {
      status([]);
      await Promise.all([stdout.flush(), stderr.flush()]);
    },
  };
}
