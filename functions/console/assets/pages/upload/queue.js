// Running tasks in the order they came, a few at a time.

/** @param {number} lanes How many may run at once. */
export function queue(lanes) {
  /** @type {((value?: unknown) => void)[]} */
  const waiting = [];
  /**
   * @template T
   * @param {() => Promise<T>} task
   */
  return async function enqueue(task) {
    if (lanes > 0) lanes--;
    else await new Promise((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else lanes++;
    }
  };
}
