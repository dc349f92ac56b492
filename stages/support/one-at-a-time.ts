/** A lock: the function that it returns starts each action only after the previous one has succeeded or failed. */
export function oneAtATime() {
  let previous: Promise<unknown> = Promise.resolve();
  return <Result>(action: () => Promise<Result>): Promise<Result> => {
    const result = previous.then(action);
    // This keeps no result, which may be large.
    previous = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  };
}
