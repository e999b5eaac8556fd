import type { Keyring } from '../platform/keyring';
import type { Admitted, TurnedAway } from './admit';
import { isKnownBy, peopleOf, serves, type Decision } from './decide';
import type { Examiner } from './examine';
import { concealAll } from './identifiers';
import type { Field } from './methods';
import type { TokenRequest } from './request';

export interface Explanation {
  admission: Admitted | TurnedAway;
  /** Everyone who holds one of the identifiers, with what does and does not fit them. */
  people: { guid: string; fits: Field[]; differs: Field[]; cards: { guid: string; serves: boolean }[] }[];
  decision: Decision;
}

/** Takes a request through the real steps, but signs nothing, records nothing and counts no failure. */
export type Explainer = (request: TokenRequest) => Promise<Explanation>;

const MAX_PEOPLE = 20;

export function createExplainer(examiner: Examiner, keyring: Keyring): Explainer {
  return async (request) => {
    const { admission, directory } = await examiner.admit(request);
    if (admission.refusal) return { admission, people: [], decision: { refusal: admission.refusal } };

    const found = await examiner.lookUp(
      admission,
      directory,
      concealAll(keyring, request.offered),
      request.envelope.address,
    );
    const { evidence } = admission.question;
    const fields = Object.keys(evidence) as Field[];
    const people = peopleOf(found.cards).map((person) => ({
      guid: person.guid,
      fits: fields.filter((field) => isKnownBy(person, field, evidence)),
      differs: fields.filter((field) => !isKnownBy(person, field, evidence)),
      cards: person.cards.map((card) => ({
        guid: card.guid,
        serves: serves(card, { lpu: admission.lpu, lpus: directory.lpus }),
      })),
    }));
    people.sort((one, other) => one.differs.length - other.differs.length);
    return { admission, people: people.slice(0, MAX_PEOPLE), decision: examiner.decide(found) };
  };
}
