import { resolveFrom } from '../support/paths.js';
import { realPath } from '../support/real-path.js';
import { expectedProblems } from '../support/system-error.js';
import { digestAfterRun, digestEnv } from './discovered-inputs.js';
import type { TaskEvent } from './events.js';
import { compareFingerprints, type Fingerprint } from './fingerprint.js';
import { Notices } from './outputs/notices.js';
import { type Input, OwnInputs } from './outputs/own-inputs.js';
import type { BuildScope } from './outputs/run-scope.js';
import { adoptStepEdits } from './outputs/step-edits.js';
import { nameStrayInputs } from './outputs/stray-inputs.js';
import { TaskOutputs } from './outputs/task-outputs.js';
import { portablePath, toJson } from './portable-data.js';
import { readState, removeState, statePath, writeState } from './state-file.js';
import type { CompletedRun } from './task-context.js';
import type { TaskNode } from './task-graph.js';
import { areSameInputs, isSameSnapshot, mayHaveHadTemporaryFile, readInputs, type TaskInputs } from './task-inputs.js';
import type { TaskRecord, TaskRecords } from './task-record.js';
import { inspectResult } from './task-result.js';
import type { CurrentResult, TaskResults } from './task-results.js';

export interface RunnerScope extends BuildScope {
  readonly results: TaskResults;
  readonly records: TaskRecords;
  emit(node: TaskNode, event: TaskEvent): void;
}

/** A task, and what it was found to read just before it might run. */
export interface TaskState {
  readonly node: TaskNode;
  readonly inputs: TaskInputs;
  readonly fingerprint: Fingerprint;
  /** See {@link TaskRecord.places}. */
  readonly places: string | undefined;
}

/** What writes a task's outputs: its run, or a restore from the output cache. */
export interface OutputWriter {
  /** When the first of the inputs that it discovers was read. Default: as it starts. */
  readonly startedAt?: number;
  readonly isRestoring?: boolean;
  produce(outputs: TaskOutputs): Promise<CompletedRun>;
}

/** Writes a task's outputs and records the result. Returns the record if it may be shared through the output cache. */
export async function produceAndRecord(
  state: TaskState,
  { produce, isRestoring = false, startedAt = Date.now() }: OutputWriter,
  scope: RunnerScope,
): Promise<TaskRecord | undefined> {
  const { node, inputs } = state;
  const { results, records, digests } = scope;
  const last = records.read(node)?.fingerprint;
  const isDeclaredAsBefore =
    last !== undefined &&
    compareFingerprints(last, state.fingerprint).every(({ kind }) => kind === 'input' || kind === 'upstream');
  // From here until the new record is written, the outputs are not trusted, however the run ends.
  records.remove(node);
  const writesDirectly = !isRestoring && !node.task.definition.staged;
  const earlierWriters = await Promise.all(
    (writesDirectly ? results.editableBy(node) : []).map((result) => results.current(result)),
  );
  const emit = (event: TaskEvent): void => scope.emit(node, event);
  const outputs = new TaskOutputs(node, scope, {
    isRestoring,
    isDeclaredAsBefore,
    emit,
    listInputs: () => filesOf(inputs),
  });
  const run = await outputs.write(() => produce(outputs)).finally(() => results.invalidate());
  outputs.check();

  // Through JSON, so that a value looks the same whether the task ran or was fresh.
  const value: unknown = run.value === undefined ? undefined : JSON.parse(toJson(run.value, 'the value'));
  const result = await inspectResult(node, value, outputs.claimed, digests);
  results.add(result);
  const edited = await editedResults(earlierWriters, scope);
  if (!node.inputs) return undefined;
  if (!outputs.areIntact((path) => result.snapshot.files[portablePath(node.projectDir, path)])) edited.push(node.name);
  const change = edited.length > 0 ? `the output of ${edited.join(', ')} changed` : await findInputChange(state, scope);
  if (change) {
    emit({ kind: 'output', stream: 'stderr', text: `${change} while it ran, so the next build runs it again` });
    return undefined;
  }
  const record: TaskRecord = {
    fingerprint: state.fingerprint,
    discovered: await digestAfterRun(run.discovered, node.projectDir, digests, startedAt + 1),
    discoveredEnv: digestEnv(run.discoveredEnv),
    expires: run.expires,
    places: state.places,
    value,
    digest: result.digest,
    paths: result.paths,
    claimed: result.claimed.map((path) => portablePath(node.projectDir, path)),
    files: result.snapshot.files,
  };
  records.write(node, record);
  return outputs.holdsOthers ? undefined : record;
}

function filesOf({ files, upstream }: TaskInputs): Input[] {
  const passedOn = upstream.flatMap(({ result, snapshot }) =>
    Object.keys(snapshot.files).map((name) => ({ path: resolveFrom(result.node.projectDir, name) })),
  );
  return [...files, ...passedOn];
}

/** Names the earlier tasks whose outputs a step has edited. It must run again whenever they do, so it gets no record. */
async function editedResults(writers: readonly CurrentResult[], scope: RunnerScope): Promise<string[]> {
  const names: string[] = [];
  for (const { result, snapshot } of writers) {
    if (isSameSnapshot(snapshot, (await scope.results.current(result)).snapshot)) continue;
    names.push(result.node.name);
    await adoptStepEdits(result.node, (path) => snapshot.files[portablePath(result.node.projectDir, path)], scope);
  }
  return names;
}

/** Lists the inputs again. If they changed during the run, the result is that of no one state of them. */
async function findInputChange({ node, inputs }: TaskState, scope: RunnerScope): Promise<string | undefined> {
  const now = await readInputs(node, scope).catch((error) => {
    if (!expectedProblems(error)) throw error;
  });
  if (!now || !areSameInputs(node, inputs, now)) return 'its inputs changed';
  // A program may have read a file that came and went. If the next run shows the same, such files are its own.
  const marker = statePath(scope.stateDir, 'temporary-files', node.name);
  if (!mayHaveHadTemporaryFile(inputs, now)) removeState(marker);
  else if (!readState(marker)) {
    writeState(marker, true);
    return 'an input folder was changed and put back';
  }
  return undefined;
}

/** A task that is up to date may still have been built from files that no task writes any more. */
export async function warnOfStrayInputs({ node, inputs }: TaskState, scope: RunnerScope): Promise<void> {
  const notices = new Notices();
  await nameStrayInputs({ ...scope, node, notices, inputs: new OwnInputs(() => inputs.files) });
  for (const event of notices.events(node.name, realPath(node.projectDir))) scope.emit(node, event);
}
