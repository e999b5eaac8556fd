/** Stops waiting for `work` after a time. The work itself goes on, and its outcome is then ignored. */
function race<Result>(work: Promise<Result>, milliseconds: number, late: () => Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(late()), milliseconds);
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

const tooLate = (): Promise<never> => Promise.reject(new Error('the database did not answer in time'));

export function withTimeout<Result>(work: Promise<Result>, milliseconds: number): Promise<Result> {
  return race(work, milliseconds, tooLate);
}

/** Like `withTimeout`, with the limit given as a value of `performance.now()`. */
export function withDeadline<Result>(work: Promise<Result>, deadline: number): Promise<Result> {
  return withTimeout(work, Math.ceil(deadline - performance.now()));
}

/** Like `withDeadline`, for work that can be done without. */
export function orNothingAt<Result>(deadline: number, work: Promise<Result>): Promise<Result | undefined> {
  return race<Result | undefined>(work, Math.ceil(deadline - performance.now()), () => Promise.resolve(undefined));
}
