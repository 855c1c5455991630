import { existsSync, rmSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { displayPlace } from '../../formats/places.js';
import { getOrCreate } from '../../support/collections.js';
import { createLimiter, type Limiter } from '../../support/concurrency.js';
import { digestFile } from '../../support/digest.js';
import { withProcessLock } from '../../support/process-lock.js';
import { credentialsFor } from '../transport/authorisation.js';
import { TransferFault } from '../transport/fault.js';
import { HttpClient } from '../transport/http-client.js';
import { type HttpResponse, isAbsent, lastModified, readBody } from '../transport/http-response.js';
import { parseIndexPage } from '../transport/index-page.js';
import { withSuffix } from '../transport/place.js';
import {
  algorithmOf,
  assertChecksum,
  type Checksum,
  type ChecksumSuffix,
  checksumInFile,
  checksumInHeaders,
  expectedSha256,
} from './checksums.js';
import type { Entry } from './entry.js';
import type { FetcherOptions, FetchOptions } from './fetcher-types.js';
import { assertForm } from './form.js';
import type { Answer, FileRecord } from './records.js';
import { saveBody } from './save-body.js';
import type { DownloadStore } from './store.js';

const DEFAULT_CHECKSUMS: readonly ChecksumSuffix[] = ['sha1', 'md5'];
const LARGEST_PAGE_MB = 64;
/** How servers, and the signed addresses that they redirect to, refuse a HEAD where a GET would do. */
const HEAD_REFUSALS = new Set([400, 403, 405, 501]);
/** How servers refuse a checksum file that they do not have: S3 answers 403. */
const CHECKSUM_REFUSALS = new Set([400, 401, 403]);

/** Asks servers what the cache cannot answer. It loads undici, so it is only reached through `import()`. */
export class Downloader {
  private readonly http: HttpClient;
  private readonly turns = new Map<string, Limiter>();
  /** Origins whose last download had a checksum in its headers, so that the next needs no checksum file. */
  private readonly checksumsInHeaders = new Set<string>();

  constructor(
    private readonly store: DownloadStore,
    private readonly options: FetcherOptions,
  ) {
    this.http = new HttpClient(options);
  }

  /**
   * Runs `work` while no other process works on the entry. The lock only saves a second download, so a holder
   * that lives but gets nowhere, as after Ctrl-Z, is not waited for without end.
   */
  exclusively<T>(entry: Entry, work: () => Promise<T>): Promise<T> {
    const { limits, signal } = this.http;
    // Twice as many as may be sent, so that a request is ready whenever a connection is.
    const inTurn = getOrCreate(this.turns, entry.url.origin, () => createLimiter(2 * limits.requests));
    return inTurn(async () => {
      signal.throwIfAborted();
      const patience = new AbortController();
      const stopWaiting = (): void => patience.abort();
      const timer = setTimeout(stopWaiting, 2 * limits.timeout);
      signal.addEventListener('abort', stopWaiting);
      try {
        return await withProcessLock(this.store.lockFolder, work, { key: entry.key, signal: patience.signal });
      } catch (error) {
        if (!patience.signal.aborted || error !== patience.signal.reason) throw error;
        return await work();
      } finally {
        clearTimeout(timer);
        signal.removeEventListener('abort', stopWaiting);
      }
    });
  }

  /** Downloads, verifies and stores a file. `known` is an intact copy, which is kept if the server says so. */
  async file(entry: Entry, options: FetchOptions, known?: FileRecord): Promise<Answer> {
    try {
      return await this.download(entry, options, known?.etag ? known : undefined);
    } catch (error) {
      const code = error instanceof TransferFault ? error.details.code : undefined;
      if ((code !== 'checksum' && code !== 'malformed') || this.http.limits.retries === 0) throw error;
      // The file may have been damaged on the way, or replaced between the two requests.
      return this.download(entry, options);
    }
  }

  async presence(entry: Entry, options: FetchOptions): Promise<Answer> {
    const receive = async (response: HttpResponse): Promise<Answer | undefined> => {
      if (isAbsent(response.status)) return this.miss(entry, response);
      // Only its body tells a login page from a file with the wrong media type.
      if (response.header('content-type')?.startsWith('text/html')) return undefined;
      return { kind: 'present', lastModified: lastModified(response) };
    };
    const answer = await this.http.send({ method: 'HEAD', url: entry.url }, receive).catch(ignoring(HEAD_REFUSALS));
    return answer ?? this.file(entry, options);
  }

  listing(entry: Entry): Promise<Answer> {
    return this.http.send(
      { method: 'GET', url: entry.url, headers: { accept: 'text/html, */*' } },
      async (response) => {
        if (isAbsent(response.status)) return this.miss(entry, response);
        const html = (await readBody(response, LARGEST_PAGE_MB)).toString();
        return { kind: 'listing', entries: parseIndexPage(html, entry.url, response.url) };
      },
    );
  }

  close(): Promise<void> {
    return this.http.close();
  }

  private async download(entry: Entry, options: FetchOptions, known?: FileRecord): Promise<Answer> {
    const { url, name } = entry;
    const given = options.sha256 === undefined ? undefined : expectedSha256(options.sha256);
    const suffixes = given ? [] : (options.checksums ?? DEFAULT_CHECKSUMS);
    const [first] = suffixes;
    const temporary = this.store.temporaryPath();
    try {
      const headers = known?.etag ? { 'if-none-match': known.etag } : undefined;
      const receiving = this.http.send({ method: 'GET', url, headers }, async (response) => {
        if (response.status !== 200) return { response };
        const stated = given ?? (first && checksumInHeaders(response.header));
        const algorithm = stated?.algorithm ?? algorithmOf(first ?? 'sha256');
        const destination = { path: temporary, algorithm, url: displayPlace(url.href) };
        const body = await saveBody(response, { ...destination, onTransfer: this.options.onTransfer });
        return { response, stated, algorithm, body };
      });
      // Asked for alongside, which saves a round trip. Its faults matter only if it turns out to be needed.
      const early = first && !known && !this.checksumsInHeaders.has(url.origin) ? this.sidecar(url, first) : undefined;
      early?.catch(() => undefined);

      const { response, stated, algorithm, body } = await receiving;
      if (!body) return known && response.status === 304 ? known : this.miss(entry, response);
      if (first) this.checksumsInHeaders[stated ? 'add' : 'delete'](url.origin);
      // Checked first, since "a login page" tells the user more than "a wrong checksum".
      if (!given) assertForm(temporary, { name, size: body.size, hasChecksum: true });
      const checksum = stated ?? (await this.firstSidecar(url, suffixes, early));
      if (!checksum) assertForm(temporary, { name, size: body.size, hasChecksum: false });
      else if (checksum.algorithm === algorithm) assertChecksum(checksum, body.digest);
      else assertChecksum(checksum, await digestFile(temporary, checksum.algorithm));

      // The next request leaves at the end of this turn, and the disk's work can be done while it is under way.
      await nextTurn();
      await nextTurn();
      const stored = await this.store.admit(entry, temporary, body.sha256);
      const unchecked = (!given && !first) || undefined;
      return { ...stored, lastModified: lastModified(response), etag: response.header('etag'), unchecked };
    } finally {
      if (existsSync(temporary)) rmSync(temporary, { force: true });
    }
  }

  private async firstSidecar(
    url: URL,
    suffixes: readonly ChecksumSuffix[],
    early?: Promise<Checksum | undefined>,
  ): Promise<Checksum | undefined> {
    for (const [index, suffix] of suffixes.entries()) {
      const checksum = await (index === 0 && early ? early : this.sidecar(url, suffix));
      if (checksum) return checksum;
    }
    return undefined;
  }

  private async sidecar(url: URL, suffix: ChecksumSuffix): Promise<Checksum | undefined> {
    const receive = async (response: HttpResponse): Promise<Buffer | undefined> =>
      isAbsent(response.status) ? undefined : readBody(response, 1);
    const bytes = await this.http
      .send({ method: 'GET', url: withSuffix(url, `.${suffix}`) }, receive)
      .catch(ignoring(CHECKSUM_REFUSALS))
      .catch((error: unknown) => {
        if (!(error instanceof TransferFault)) throw error;
        throw new TransferFault(`its .${suffix} file: ${error.message}`, error.details);
      });
    return bytes && checksumInFile(bytes, suffix);
  }

  private miss({ url }: Entry, { status }: HttpResponse): Answer {
    return { kind: 'missing', status, authenticated: !!credentialsFor(this.options.credentials ?? [], url) };
  }
}

function ignoring(statuses: ReadonlySet<number>): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof TransferFault && statuses.has(error.details.status ?? 0)) return undefined;
    throw error;
  };
}
