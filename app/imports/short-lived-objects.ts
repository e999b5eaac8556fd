import { setFlagsFromString } from 'node:v8';

/**
 * For a process that does nothing but an import. When V8 sees a few chunks' rows survive a collection, it takes all
 * later rows to be long-lived, and collecting them then costs three times as much. None of them is.
 */
export function expectShortLivedObjects(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}
