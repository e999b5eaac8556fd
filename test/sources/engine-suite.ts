import { describeBadRows } from './bad-rows-suite';
import { describeDriver } from './driver-suite';
import { describeHolds } from './hold-suite';
import { describeNextRequest } from './next-request-suite';
import { describeOutages } from './outage-suite';
import { describeCustomQuery } from './query-suite';
import { describeSweeps } from './sweep-suite';

/** All that must hold on every engine. `newHost` makes an empty database on it. */
export function describeEngine(engine, newHost) {
  for (const suite of [
    describeDriver,
    describeNextRequest,
    describeOutages,
    describeSweeps,
    describeHolds,
    describeBadRows,
    describeCustomQuery,
  ]) {
    suite(engine, newHost);
  }
}
