import { setMaxListeners } from 'node:events';
import { createReadStream } from 'node:fs';
import type { SecureContext } from 'node:tls';
import { displayPlace } from '../../formats/places.js';
import type { Obstacle } from '../../model/network.js';
import { getOrCreate, toList } from '../../support/collections.js';
import { createLimiter, type Limiter } from '../../support/concurrency.js';
import { VERSION } from '../../support/version.js';
import { credentialsFor, credentialsHeader, isBelow } from './authorisation.js';
import { Connections } from './dispatcher.js';
import { TransferFault } from './fault.js';
import { cutShort, networkFault, statusFault } from './http-faults.js';
import { contentLength, type HttpResponse, isAbsent } from './http-response.js';
import { networkLimits } from './limits.js';
import { proxyFor } from './proxy.js';
import { awaitTurn, type OriginHealth, withRetries } from './retry.js';
import type { NetworkLimits, NetworkOptions } from './transport-types.js';
import { trustedAuthorities } from './trust.js';
import { request } from './undici-parts.js';

export interface HttpRequest {
  readonly method: 'GET' | 'HEAD' | 'PUT' | 'POST';
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  /** A file is opened afresh for each try. */
  readonly body?: Uint8Array | { readonly path: string; readonly size: number };
}

/** Reads a response. It is called again, from the start, if the body breaks off and the request is retried. */
export type Receiver<T> = (response: HttpResponse) => Promise<T>;

interface Origin extends OriginHealth {
  readonly connections: Connections;
  readonly inTurn: Limiter;
  readonly proxy?: string;
}

const MOST_REDIRECTS = 10;
/** With its own 64 KB, undici pauses and resumes its parser at every chunk of a jar. */
const BODY_BUFFER_BYTES = 1 << 20;
const COMMON_HEADERS = {
  'user-agent': `Trellis/${VERSION} (Node.js ${process.versions.node}; ${process.platform})`,
  accept: '*/*',
  // Checksums are of the stored bytes.
  'accept-encoding': 'identity',
  // What is asked for is not cached here, or is in doubt, so a proxy's old copy will not do. Maven says the same.
  'cache-control': 'no-cache',
};

/** HTTP for one run. Importing this module loads undici, so it is only reached through `import()`. */
export class HttpClient {
  readonly limits: NetworkLimits;
  /** Aborted when the client is closed, or the caller's signal is. */
  readonly signal: AbortSignal;
  private readonly closing = new AbortController();
  private readonly origins = new Map<string, Origin>();
  private secureContext?: SecureContext;

  constructor(private readonly options: NetworkOptions) {
    this.limits = networkLimits(options);
    this.signal = options.signal ? AbortSignal.any([options.signal, this.closing.signal]) : this.closing.signal;
    setMaxListeners(0, this.signal);
  }

  /** Sends a request through redirects and retries. Any status that is not an answer throws a TransferFault. */
  async send<T>(asked: HttpRequest, receive: Receiver<T>): Promise<T> {
    this.signal.throwIfAborted();
    const obstacle = this.obstacleAt(asked.url);
    if (obstacle?.stops) throw new TransferFault(obstacle.reason, { fix: obstacle.fix });
    return withRetries(() => this.follow(asked, receive), {
      health: this.origin(asked.url),
      limits: this.limits,
      signal: this.signal,
      onRetry: (reason, delay) => this.options.onRetry?.({ url: displayPlace(asked.url.href), reason, delay }),
    });
  }

  async close(): Promise<void> {
    this.closing.abort(new TransferFault('the transfer was abandoned', { code: 'interrupted' }));
    await Promise.all([...this.origins.values()].map(({ connections }) => connections.destroy()));
  }

  /** Redirects are followed here because undici would carry a custom token header to another origin. */
  private async follow<T>(asked: HttpRequest, receive: Receiver<T>): Promise<T> {
    let url = asked.url;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const { inTurn, connections } = this.origin(url);
      const step = await inTurn(() =>
        this.exchange(asked, url, receive).catch((error: unknown) => {
          if (error instanceof TransferFault && error.details.transient === 'broken') connections.avoidHttp2();
          throw error;
        }),
      );
      if (!(step instanceof URL)) return step.value;
      url = step;
    }
    throw new TransferFault(`it redirects more than ${MOST_REDIRECTS} times`, {
      fix: "check the repository's address and credentials",
    });
  }

  private async exchange<T>(asked: HttpRequest, url: URL, receive: Receiver<T>): Promise<URL | { value: T }> {
    const { method, body: content } = asked;
    const origin = this.origin(url);
    await awaitTurn(origin, this.signal);
    this.signal.throwIfAborted();
    const credentials = credentialsFor(this.options.credentials ?? [], asked.url, url);
    const headers: Record<string, string> = { ...COMMON_HEADERS, ...asked.headers };
    Object.assign(headers, Object.fromEntries(toList(credentials).map(credentialsHeader)));
    const isFile = content !== undefined && 'path' in content;
    if (isFile) headers['content-length'] = `${content.size}`;
    const body = isFile ? createReadStream(content.path) : content;

    const redirectedTo = url.origin === asked.url.origin ? undefined : url.origin;
    const toFault = (error: unknown): TransferFault =>
      networkFault(error, { timeout: this.limits.timeout, proxy: origin.proxy, redirectedTo });
    const options = {
      origin: url.origin,
      path: url.pathname + url.search,
      method,
      headers,
      body,
      highWaterMark: BODY_BUFFER_BYTES,
      signal: this.signal,
    };
    const reply = await request.call(origin.connections.dispatcher, options).catch((error: unknown) => {
      throw toFault(error);
    });
    try {
      const status = reply.statusCode;
      const header = (name: string): string | undefined => [reply.headers[name]].flat()[0];
      const location = header('location');
      if (location !== undefined && isRedirect(status, method)) return redirectTarget(url, location);
      if (isAnswer(status, asked)) {
        const size = method === 'GET' && status === 200 ? contentLength({ header }) : undefined;
        return { value: await receive({ status, url, header, body: wholeBody(reply.body, size, toFault) }) };
      }
      const refusal = { status, retryAfter: header('retry-after'), sentCredentials: !!credentials, redirectedTo };
      throw statusFault({ ...refusal, withheld: this.obstacleAt(url) });
    } finally {
      // An unread body holds its connection.
      await reply.body.dump().catch(() => undefined);
    }
  }

  private obstacleAt(url: URL): Obstacle | undefined {
    return this.options.obstacles?.find(({ root }) => isBelow(root, url));
  }

  private origin(url: URL): Origin {
    return getOrCreate(this.origins, url.origin, () => {
      const { limits, signal } = this;
      const environment = this.options.environment ?? process.env;
      const proxy = proxyFor(url, environment, this.options.proxies);
      if (url.protocol === 'https:' || proxy?.protocol === 'https:') {
        this.secureContext ??= trustedAuthorities(environment);
      }
      const connections = new Connections({
        origin: url.origin,
        proxy,
        secureContext: this.secureContext,
        limits,
        signal,
      });
      return { connections, inTurn: createLimiter(limits.requests), proxy: proxy?.origin, quietUntil: 0 };
    });
  }
}

/** An upload follows only the redirects that promise the same request: a 302 tends to lead to a login page. */
function isRedirect(status: number, method: HttpRequest['method']): boolean {
  return (
    status === 307 || status === 308 || ((method === 'GET' || method === 'HEAD') && status >= 301 && status <= 303)
  );
}

function isAnswer(status: number, { method, headers }: HttpRequest): boolean {
  // An API says in the body why it refuses.
  if (method === 'POST') return status !== 407;
  if (method === 'PUT') return status >= 200 && status < 300;
  return status === 200 || isAbsent(status) || (status === 304 && headers?.['if-none-match'] !== undefined);
}

function redirectTarget(from: URL, location: string): URL {
  const target = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (target?.protocol === 'https:' || target?.protocol === from.protocol) return target;
  const where = target?.protocol === 'http:' ? `${target.origin}, which is not secure` : 'something other than HTTP';
  throw new TransferFault(`it redirects to ${where}`, { fix: "check the repository's address" });
}

/** Over HTTP/2 a stream may end cleanly before its stated length, which undici lets pass. */
async function* wholeBody(
  body: AsyncIterable<Uint8Array>,
  size: number | undefined,
  toFault: (error: unknown) => TransferFault,
): AsyncIterable<Uint8Array> {
  let received = 0;
  try {
    for await (const chunk of body) {
      received += chunk.length;
      yield chunk;
    }
  } catch (error) {
    throw toFault(error);
  }
  if (size !== undefined && received !== size) throw cutShort();
}
