import { HostError } from './engines/host-error';

/** Once a host has failed, nobody waits for it again until a probe has succeeded. */
export interface CircuitBreaker {
  isOpen(): boolean;
  /** Runs `work`, unless the circuit is open. A `HostError` opens it, unless a value caused it. */
  guard<Result>(work: () => Promise<Result>): Promise<Result>;
  stop(): void;
}

interface Options {
  probe: () => Promise<unknown>;
  /** Hears of each failure, and with `undefined` of the recovery. */
  onChange: (failure: HostError | undefined) => void;
}

/** The last one repeats. */
const PROBE_DELAYS_MS = [1000, 1000, 2000, 2000, 4000];
/** A server may lock an account that goes on failing to log in. */
const AFTER_REFUSED_LOGIN_MS = 30_000;

export function createCircuitBreaker({ probe, onChange }: Options): CircuitBreaker {
  let failure: HostError | undefined;
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  function open(error: HostError, probes: number): void {
    failure = error;
    if (stopped) return;
    onChange(error);
    const usual = PROBE_DELAYS_MS[Math.min(probes, PROBE_DELAYS_MS.length - 1)];
    const delay = error.failure === 'login' && probes > 1 ? AFTER_REFUSED_LOGIN_MS : usual;
    timer = setTimeout(() => {
      probe().then(close, (cause: unknown) => open(cause instanceof HostError ? cause : error, probes + 1));
    }, delay).unref();
  }

  function close(): void {
    failure = undefined;
    if (!stopped) onChange(undefined);
  }

  return {
    isOpen: () => failure !== undefined,

    async guard(work) {
      if (failure) throw failure;
      try {
        return await work();
      } catch (error) {
        if (error instanceof HostError && error.failure !== 'value' && !this.isOpen()) open(error, 0);
        throw error;
      }
    },

    stop() {
      stopped = true;
      clearTimeout(timer);
    },
  };
}
