import type { Batcher } from '../concurrency/batcher';
import type { Snapshot } from '../concurrency/cache';
import type { CandidateCard } from '../registry/candidates';
import { admit, type Admitted, type TurnedAway } from './admit';
import { decide, type Decision } from './decide';
import type { Directory } from './reference-data';
import type { ConcealedIdentifiers } from './identifiers';
import type { Findings, Lookup } from './lookup';
import type { TokenRequest } from './request';
import { countersOf, type Limits } from './throttle/counters';
import type { Reading, Throttle } from './throttle/throttle';

/** An admitted request with all that the database knows about it. */
export interface Case extends Reading {
  admission: Admitted;
  directory: Directory;
  cards: CandidateCard[];
}

interface Admission {
  admission: Admitted | TurnedAway;
  directory: Directory;
}

/** The steps that issuing a token and explaining a refusal share. None of them changes anything. */
export interface Examiner {
  /** Answers at once if the copy in memory is enough. */
  admit(request: TokenRequest): Admission | Promise<Admission>;
  lookUp(admission: Admitted, directory: Directory, identifiers: ConcealedIdentifiers, address: string): Promise<Case>;
  decide(found: Case): Decision;
}

interface Dependencies {
  directory: Snapshot<Directory>;
  lookups: Batcher<Lookup, Findings>;
  throttle: Pick<Throttle, 'check'>;
  limits: Limits;
}

export function createExaminer({ directory: snapshot, lookups, throttle, limits }: Dependencies): Examiner {
  return {
    admit(request) {
      const recent = snapshot.recent();
      const admission = recent && admit(request, recent);
      if (admission && (!admission.refusal || admission.refusal === request.question))
        return { admission, directory: recent };
      // Nobody is turned away on the word of a copy: the application or the ЛПУ may have been added a moment ago.
      return snapshot.refresh().then((directory) => ({ admission: admit(request, directory), directory }));
    },

    async lookUp(admission, directory, identifiers, address) {
      const counters = countersOf(admission, identifiers, address, limits);
      const askedAt = performance.now();
      const { cards, counts } = await lookups.add({ search: admission.question.evidence, counters });
      return { admission, directory, cards, counters, counts, askedAt };
    },

    decide(found) {
      const { admission, directory, cards } = found;
      const refusal = throttle.check(found);
      return refusal ? { refusal } : decide(admission.question, cards, { lpu: admission.lpu, lpus: directory.lpus });
    },
  };
}
