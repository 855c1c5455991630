import { dirname } from 'node:path';
import { pomEnvironment } from '../formats/pom/environment.js';
import type { ModuleDescriptor } from '../model/descriptor.js';
import { joinBases } from '../repository/basis.js';
import type { RecordUse } from '../repository/cache/fetcher-types.js';
import { cacheFolder } from '../repository/cache/location.js';
import { DownloadStore } from '../repository/cache/store.js';
import type { DescriptorReading } from '../repository/lookup-types.js';
import { toList } from '../support/collections.js';
import { isSettled, statIfPresent, statusAt } from '../support/file-status.js';
import { findJava } from '../support/jdk.js';
import { errorCode } from '../support/system-error.js';
import { describeQuestion, type Question } from './resolution-question.js';
import type { Resolved, ResolveOptions, ResolverOptions } from './resolver.js';

/** All that decides a resolution. */
export interface ResolutionRequest extends ResolverOptions, ResolveOptions {
  /** The root module, or the path or URL of its ivy.xml or POM. */
  readonly root: ModuleDescriptor | DescriptorReading | string;
  readonly apart?: boolean;
}

/** A resolution, and all that it rests on beside its question. The question's key holds the version of this format. */
interface Memo extends Resolved {
  /** In milliseconds since 1970. */
  readonly made: number;
  readonly records: readonly KeptUse[];
  /** Local files and folders, and the cache's own. What was absent has no status. */
  readonly files: readonly (readonly [path: string, status: string | null])[];
}

/** While a record's file has the same identity, it need not be read. */
type KeptUse = readonly [key: string, checked: number, identity?: string];

/** What one resolver has used. Make it before the resolver, and give that its listeners. */
export class ResolverUses {
  readonly started = Date.now();
  readonly records = new Map<string, RecordUse>();
  readonly variables = new Set<string>();
  readonly listeners: Pick<ResolverOptions, 'onRecord' | 'onVariable'> = {
    onRecord: (use) => this.records.set(use.key, use),
    onVariable: (name) => this.variables.add(name),
  };
}

/** Keeps the answer in the download cache, and gives it back for as long as a walk would meet the same records and files. */
export async function recallOrResolve(
  request: ResolutionRequest,
  uses: ResolverUses,
  resolveAfresh: () => Promise<Resolved>,
): Promise<Resolved> {
  // Neither what sibling projects would publish nor what a function does can be put in a key.
  if (request.siblings || request.narrow) return resolveAfresh();
  const { settings, root, rules, configurations, download, lock, apart, offline } = request;
  const cache = cacheFolder({ commandLine: request.cacheDir, setting: settings.cache.folder }, request.environment);
  const machine = pomEnvironment({ javaVersion: (await findJava())?.version }).system;
  const asked = { root, rules, configurations, download, lock, apart, offline: !!offline, cache, machine };
  const [store, question] = [new DownloadStore(cache), describeQuestion(settings, asked)];

  const recalled = request.refresh ? undefined : unlessRefused(() => recall(store, question));
  if (recalled) return recalled;
  const { resolution, basis } = await resolveAfresh();
  const resolved = { resolution, basis: joinBases([basis, { paths: toList(lock?.file) }]) };
  unlessRefused(() => keep(store, question, resolved, uses));
  return resolved;
}

function recall(store: DownloadStore, { key }: Question): Resolved | undefined {
  const text = store.resolution(key);
  if (text === undefined) return undefined;
  const { resolution, basis, made, records, files }: Memo = JSON.parse(text);
  const holds =
    isBetween(made, basis.expires) &&
    files.every(([path, status]) => (statusAt(path) ?? null) === status) &&
    records.every((use) => stillStands(store, use));
  return holds ? { resolution, basis } : undefined;
}

/** A resolution from folders alone is not kept, since it would be the only thing to make a cache. */
function keep(store: DownloadStore, question: Question, { resolution, basis }: Resolved, uses: ResolverUses): void {
  const records = [...uses.records.values()];
  if (resolution.problems.length > 0 || records.length === 0 || ![...uses.variables].every(question.covers)) return;
  if (!isBetween(uses.started, basis.expires) || !basis.paths.every((path) => wasStillSince(path, uses.started)))
    return;
  const paths = [...basis.paths, ...records.flatMap(({ content }) => content ?? [])];
  const memo: Memo = {
    resolution,
    basis,
    made: Date.now(),
    records: records.map((use) => keptUse(store, use)),
    files: paths.map((path) => [path, statusAt(path) ?? null]),
  };
  const text = JSON.stringify(memo);
  if (!question.holdsSecret(text)) store.keepResolution(question.key, text);
}

function keptUse(store: DownloadStore, { key, checked }: RecordUse): KeptUse {
  const identity = store.recordIdentity({ key });
  // Another process may have replaced the record since the walk read it.
  return identity && stillStands(store, [key, checked]) ? [key, checked, identity] : [key, checked];
}

/** Either way the record is marked as used, which keeps its file from being pruned. */
function stillStands(store: DownloadStore, [key, checked, identity]: KeptUse): boolean {
  if (identity !== undefined && store.recordIdentity({ key }) === identity) return true;
  return store.record({ key })?.checked === checked;
}

function isBetween(start: number, end = Infinity): boolean {
  const now = Date.now();
  return start <= now && now < end;
}

/** Whether a path is now as the walk found it. A file that has gone leaves its trace on the folder above. */
function wasStillSince(path: string, time: number): boolean {
  const stats = statIfPresent(path);
  return stats ? isSettled(stats, time) : dirname(path) === path || wasStillSince(dirname(path), time);
}

/** A full or read-only cache, or a file that cannot be looked at, only means that the walk is made again. */
function unlessRefused<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}
