import type { Recorder } from '../history/recorder';
import { withDeadline } from '../concurrency/deadline';
import type { Keyring } from '../crypto/keyring';
import type { Logger } from '../logging/logger';
import type { Admitted, NotAdmitted } from './admit';
import type { Decision } from './decide';
import type { Examiner } from './examine';
import { historyEntry } from './history-entry';
import { concealAll, type ConcealedIdentifiers } from './identifiers';
import { Refusal } from './refusals';
import type { TokenRequest } from './request';
import type { Signer, TokenAnswer } from './sign';
import type { Throttle } from './throttle/throttle';

/** Never rejects, and never resolves to a token whose history row has not been committed. */
export type Issuer = (request: TokenRequest) => Promise<TokenAnswer | Refusal>;

interface Dependencies {
  examiner: Examiner;
  throttle: Pick<Throttle, 'countFailure'>;
  sign: Signer;
  recorder: Pick<Recorder, 'record'>;
  keyring: Keyring;
  logger: Logger;
}

interface Verdict {
  admission: Admitted | NotAdmitted | undefined;
  decision: Decision;
  answer: TokenAnswer | Refusal;
  at: Date;
}

/** A caller hears within five seconds whatever the database does, and a slow look-up leaves time to record that. */
const DECIDE_WITHIN_MS = 3000;
const ANSWER_WITHIN_MS = 4500;

const UNAVAILABLE = new Refusal('unavailable');

function refused(admission: Verdict['admission'], decision: Decision & { refusal: Refusal }): Verdict {
  return { admission, decision, answer: decision.refusal, at: new Date() };
}

export function createIssuer({ examiner, throttle, sign, recorder, keyring, logger }: Dependencies): Issuer {
  async function judge(request: TokenRequest, identifiers: ConcealedIdentifiers, deadline: number): Promise<Verdict> {
    let admission: Verdict['admission'];
    try {
      const admitting = examiner.admit(request);
      const admitted = admitting instanceof Promise ? await withDeadline(admitting, deadline) : admitting;
      admission = admitted.admission;
      if (admission.refusal) return refused(admission, { refusal: admission.refusal });

      const found = await withDeadline(
        examiner.lookUp(admission, admitted.referenceData, identifiers, request.envelope.address),
        deadline,
      );
      const decision = examiner.decide(found);
      // Only data that fit nobody are a wrong guess. A closed card or a twin must not lock a patient out.
      if (decision.refusal?.reason === 'not_found') await withDeadline(throttle.countFailure(found), deadline);
      if (decision.refusal) return refused(admission, decision);

      const at = new Date();
      return { admission, decision, answer: sign(request, admission, decision, found.referenceData.keys, at), at };
    } catch (err) {
      logger.error({ err, requestId: request.envelope.id }, 'could not decide a token request');
      return refused(admission, { refusal: UNAVAILABLE });
    }
  }

  return async (request) => {
    const started = performance.now();
    const identifiers = concealAll(keyring, request.offered);
    const { admission, decision, answer, at } = await judge(request, identifiers, started + DECIDE_WITHIN_MS);
    try {
      await withDeadline(
        recorder.record(historyEntry(request, identifiers, admission, decision, at)),
        started + ANSWER_WITHIN_MS,
      );
      return answer;
    } catch (err) {
      logger.error({ err, requestId: request.envelope.id }, 'could not write the history');
      return UNAVAILABLE;
    }
  };
}
