import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats `check` until it stops throwing, and throws its last error if that takes too long. */
export async function eventually(check, withinMs = 30_000) {
  const deadline = Date.now() + withinMs;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

export async function failureOf(work) {
  const succeeded = Symbol();
  const error = await work.then(
    () => succeeded,
    (reason) => reason,
  );
  if (error === succeeded) throw new Error('expected a failure');
  return error;
}
