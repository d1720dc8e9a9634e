/** Gives a function that has `act` run soon, and no more often than once in `milliseconds`. */
export function throttled(milliseconds: number, act: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let last = -Infinity;
  return () => {
    timer ??= setTimeout(
      () => {
        timer = undefined;
        last = performance.now();
        act();
      },
      Math.max(0, last + milliseconds - performance.now()),
    );
  };
}
