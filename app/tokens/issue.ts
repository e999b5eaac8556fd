import type { Recorder } from '../history/recorder';
import { withDeadline } from '../concurrency/deadline';
import type { Keyring } from '../crypto/keyring';
import type { Logger } from '../logging/logger';
import type { ReviewQueue } from '../registry/people/review-queue';
import type { Decision } from './decision/decide';
import type { Examiner } from './examine';
import { withFreshness } from './freshness';
import { historyEntry, type Answered } from './history-entry';
import { concealAll, type ConcealedIdentifiers } from './identifiers';
import type { LiveCheck } from './live-check';
import { UNAVAILABLE, type Reason, type Refusal } from './refusals';
import { rereadWith, type TokenRequest } from './request';
import type { Signer, TokenAnswer } from './sign';
import type { Throttle } from './throttle/throttle';

/** Never rejects, and never resolves to a token whose history row has not been committed. */
export type Issuer = (request: TokenRequest) => Promise<TokenAnswer | Refusal>;

interface Dependencies {
  examiner: Examiner;
  liveCheck: LiveCheck;
  throttle: Pick<Throttle, 'countFailure'>;
  sign: Signer;
  recorder: Pick<Recorder, 'record'>;
  reviewQueue: Pick<ReviewQueue, 'noteRefusal'>;
  keyring: Keyring;
  logger: Logger;
}

interface Verdict extends Answered {
  answer: TokenAnswer | Refusal;
}

/** A caller hears within five seconds whatever the database does, and a slow look-up leaves time to record that. */
const DECIDE_WITHIN_MS = 3000;
const ANSWER_WITHIN_MS = 4500;

/** The refusals that a decision in the clerks' queue may put an end to. */
const FOR_A_CLERK: readonly Reason[] = ['ambiguous', 'conflict', 'no_card_in_host'];

function refused(
  request: TokenRequest,
  admission: Verdict['admission'],
  decision: Decision & { refusal: Refusal },
): Verdict {
  return { request, admission, decision, answer: decision.refusal, at: new Date() };
}

export function createIssuer({
  examiner,
  liveCheck,
  throttle,
  sign,
  recorder,
  reviewQueue,
  keyring,
  logger,
}: Dependencies): Issuer {
  async function judge(request: TokenRequest, identifiers: ConcealedIdentifiers, deadline: number): Promise<Verdict> {
    let admission: Verdict['admission'];
    try {
      const admitting = examiner.admit(request);
      const admitted = admitting instanceof Promise ? await withDeadline(admitting, deadline) : admitting;
      admission = admitted.admission;
      if (admission.refusal) return refused(request, admission, { refusal: admission.refusal });

      const stored = await withDeadline(
        examiner.lookUp(admission, admitted.referenceData, identifiers, request.envelope.address),
        deadline,
      );
      const reread = rereadWith(request, stored.candidates.common);
      if (reread) return await judge(reread, identifiers, deadline);

      const first = examiner.decide(stored);
      const checking = liveCheck(stored, first, deadline);
      const { found, host } = checking ? await withDeadline(checking, deadline) : { found: stored, host: undefined };
      // Decided again even on the same cards, since the throttle's check must come right before its count.
      const onCards = checking ? examiner.decide(found) : first;
      const { decision, freshness } = withFreshness(onCards, host);
      if (decision.refusal && FOR_A_CLERK.includes(decision.refusal.reason)) {
        // Only the order of the queue depends on it, so the answer neither waits for it nor fails with it.
        reviewQueue.noteRefusal(found.candidates.cards.map(({ guid }) => guid)).catch(() => undefined);
      }
      // Only data that fit nobody are a wrong guess. A closed card or a twin must not lock a patient out.
      if (onCards.refusal?.reason === 'not_found' && host?.kind !== 'notTaken')
        await withDeadline(throttle.countFailure(found), deadline);
      if (decision.refusal) return { ...refused(request, admission, decision), freshness };

      const at = new Date();
      const answer = sign(request, admission, decision, found.referenceData, at);
      return { request, admission, decision, answer, at, freshness, registryVersion: found.candidates.version };
    } catch (err) {
      logger.error({ err, requestId: request.envelope.id }, 'could not decide a token request');
      return refused(request, admission, { refusal: UNAVAILABLE });
    }
  }

  return async (request) => {
    const started = performance.now();
    const identifiers = concealAll(keyring, request.offered);
    const verdict = await judge(request, identifiers, started + DECIDE_WITHIN_MS);
    try {
      await withDeadline(recorder.record(historyEntry(verdict, identifiers)), started + ANSWER_WITHIN_MS);
      return verdict.answer;
    } catch (err) {
      logger.error({ err, requestId: request.envelope.id }, 'could not write the history');
      return UNAVAILABLE;
    }
  };
}
