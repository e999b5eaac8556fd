import type { Batcher } from '../concurrency/batcher';
import type { Cache } from '../concurrency/cache';
import type { Candidates } from '../registry/candidates';
import type { RuleContext } from '../registry/rules/compare';
import type { Clock } from '../time/clock';
import { admit, type Admitted, type NotAdmitted } from './admit';
import { decide, type Decision } from './decision/decide';
import type { ReferenceData } from './reference-data';
import type { ConcealedIdentifiers } from './identifiers';
import type { Findings, Lookup } from './lookup';
import type { TokenRequest } from './request';
import { countersOf, type Limits } from './throttle/counters';
import type { ThrottleState, Throttle } from './throttle/throttle';

/** An admitted request with all that the database knows about it. */
export interface LookupResult extends ThrottleState {
  admission: Admitted;
  referenceData: ReferenceData;
  candidates: Candidates;
  context: RuleContext;
}

export interface Admission {
  admission: Admitted | NotAdmitted;
  referenceData: ReferenceData;
}

/** The steps that issuing a token and explaining a refusal share. None of them changes anything. */
export interface Examiner {
  /** Answers at once if the copy in memory is enough. */
  admit(request: TokenRequest): Admission | Promise<Admission>;
  lookUp(
    admission: Admitted,
    referenceData: ReferenceData,
    identifiers: ConcealedIdentifiers,
    address: string,
  ): Promise<LookupResult>;
  /** Reads the cards afresh, after the registry has changed. */
  lookUpAgain(found: LookupResult): Promise<LookupResult>;
  decide(found: LookupResult): Decision;
}

interface Dependencies {
  referenceData: Cache<ReferenceData>;
  lookups: Batcher<Lookup, Findings>;
  throttle: Pick<Throttle, 'check'>;
  limits: Limits;
  clock: Clock;
}

export function createExaminer({ referenceData: cache, lookups, throttle, limits, clock }: Dependencies): Examiner {
  return {
    admit(request) {
      const recent = cache.recent();
      const admission = recent && admit(request, recent);
      if (admission && (!admission.refusal || admission.refusal === request.question))
        return { admission, referenceData: recent };
      // Nobody is turned away on the word of a copy: the application or the ЛПУ may have been added a moment ago.
      return cache.refresh().then((referenceData) => ({ admission: admit(request, referenceData), referenceData }));
    },

    async lookUp(admission, referenceData, identifiers, address) {
      const counted = { ...identifiers };
      for (const kind of admission.question.uncounted) counted[kind] = undefined;
      const counters = countersOf(admission, counted, address, limits);
      const askedAt = performance.now();
      const { candidates, counts } = await lookups.add({ search: admission.question.evidence, counters });
      const context = { today: clock.iso(new Date()).slice(0, 10), common: candidates.common };
      return { admission, referenceData, candidates, context, counters, counts, askedAt };
    },

    async lookUpAgain(found) {
      const askedAt = performance.now();
      const { candidates, counts } = await lookups.add({
        search: found.admission.question.evidence,
        counters: found.counters,
      });
      return { ...found, candidates, context: { ...found.context, common: candidates.common }, counts, askedAt };
    },

    decide(found) {
      const { admission, referenceData, candidates, context } = found;
      const refusal = throttle.check(found);
      return refusal
        ? { refusal }
        : decide(
            admission.question,
            candidates.cards,
            { lpu: admission.lpu, lpus: referenceData.lpus, scope: admission.scope },
            context,
          );
    },
  };
}
