import type { History } from './histories.js';

/** Plays a history, and gives its story if it breaks a rule. */
export type Trial = (history: History) => Promise<string | undefined>;

const ruleOf = (story: string) => story.split(/[:\n]/)[0];

/**
 * Leaves out steps and tasks for as long as the same rule is still broken, and gives the story of what remains.
 * fast-check's own shrinking spends minutes on the values of steps that could simply go.
 */
export async function shrink(history: History, story: string, trial: Trial, milliseconds: number): Promise<string> {
  const deadline = Date.now() + milliseconds;
  for (const size of [16, 8, 4, 2, 1, 1]) {
    for (const part of ['steps', 'tasks'] as const) {
      for (let at = history[part].length - size; at >= 0 && Date.now() < deadline; at -= size) {
        const shorter = { ...history, [part]: history[part].toSpliced(at, size) };
        const told = shorter.tasks.length > 0 ? await trial(shorter) : undefined;
        if (told && ruleOf(told) === ruleOf(story)) [history, story] = [shorter, told];
      }
    }
  }
  return story;
}
