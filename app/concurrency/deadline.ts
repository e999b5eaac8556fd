/** Stops waiting for `work` after a time. The work itself goes on, and its outcome is then ignored. */
export function withTimeout<Result>(work: Promise<Result>, milliseconds: number): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('the database did not answer in time')), milliseconds);
    work.then(
      (result) => {
        clearTimeout(timer);
        resolve(result);
      },
      (error: unknown) => {
        clearTimeout(timer);
        reject(error instanceof Error ? error : new Error(String(error)));
      },
    );
  });
}

/** Like `withTimeout`, with the limit given as a value of `performance.now()`. */
export function withDeadline<Result>(work: Promise<Result>, deadline: number): Promise<Result> {
  return withTimeout(work, Math.ceil(deadline - performance.now()));
}
