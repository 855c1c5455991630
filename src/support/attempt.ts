/** For steps whose failure changes nothing, or only means that some work is done again. */
export function orUndefined<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
