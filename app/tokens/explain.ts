import type { Keyring } from '../crypto/keyring';
import type { Cache } from '../concurrency/cache';
import { admit, type Admitted, type NotAdmitted } from './admit';
import { isKnownBy, peopleOf, serves, type Decision } from './decide';
import type { ReferenceData } from './reference-data';
import type { Examiner } from './examine';
import { concealAll } from './identifiers';
import type { Field } from './methods';
import type { TokenRequest } from './request';

export interface Explanation {
  admission: Admitted | NotAdmitted;
  /** Everyone who holds one of the identifiers, with what does and does not fit them. */
  people: { guid: string; fits: Field[]; differs: Field[]; cards: { guid: string; serves: boolean }[] }[];
  decision: Decision;
}

/** Takes a request through the real steps, but signs nothing, records nothing and counts no failure. */
export type Explainer = (request: TokenRequest) => Promise<Explanation>;

/** Stands for the address of a request whose address the clerk does not know. */
export const UNKNOWN_ADDRESS = '0.0.0.0';
const MAX_PEOPLE = 20;

/** A clerk has no application's secret and seldom knows its address, so those are taken to be right. */
function assumingCredentials(referenceData: ReferenceData): ReferenceData {
  const named: ReferenceData['callers']['named'] = (header) => {
    const caller = referenceData.callers.named(header);
    const allowsAddress = (address: string): boolean =>
      address === UNKNOWN_ADDRESS || caller?.allowsAddress(address) === true;
    return caller && { ...caller, requiresSecret: false, allowsAddress };
  };
  return { ...referenceData, callers: { named } };
}

export function createExplainer(examiner: Examiner, cache: Cache<ReferenceData>, keyring: Keyring): Explainer {
  return async (request) => {
    const referenceData = assumingCredentials(await cache.refresh());
    const admission = admit(request, referenceData);
    if (admission.refusal) return { admission, people: [], decision: { refusal: admission.refusal } };

    const found = await examiner.lookUp(
      admission,
      referenceData,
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
        serves: serves(card, { lpu: admission.lpu, lpus: referenceData.lpus }),
      })),
    }));
    people.sort((one, other) => one.differs.length - other.differs.length);
    return { admission, people: people.slice(0, MAX_PEOPLE), decision: examiner.decide(found) };
  };
}
