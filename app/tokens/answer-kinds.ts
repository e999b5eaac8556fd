import type { AnswerKind } from '../monitoring/metrics';
import { outcomeOf } from './history-entry';
import { REASONS, Refusal, VENDOR_REASONS } from './refusals';

/** Every way in which a token request can end. */
export const ANSWER_KINDS: AnswerKind[] = [
  { outcome: outcomeOf(undefined), reason: null },
  ...REASONS.map((reason) => ({ outcome: outcomeOf(new Refusal(reason)), reason })),
  ...Object.entries(VENDOR_REASONS).map(([outcome, reason]) => ({ outcome, reason })),
];
