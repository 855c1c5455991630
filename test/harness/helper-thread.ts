import { HelperThreads, type WorkMaker } from '../../src/support/helper-threads.js';

/** What a real helper thread makes of one input. */
export async function onHelperThread<Input, Result, Setting>(
  maker: WorkMaker<Input, Result, Setting>,
  setting: Setting,
  input: Input,
) {
  const outcomes: unknown[] = [];
  const helpers = new HelperThreads(maker, setting, (_, outcome) => outcomes.push(outcome), 1);
  helpers.offer({ id: 0, input, claim: new Int32Array(new SharedArrayBuffer(4)) });
  await helpers.news();
  helpers.stop();
  return outcomes[0];
}
