import { inScope, type Scope } from '../access/scope';
import { AppError } from '../messages/errors';
import type { Keyring } from '../crypto/keyring';
import type { Cache } from '../concurrency/cache';
import { admit, type Admitted, type NotAdmitted } from './admit';
import { isKnownBy, peopleOf } from './decision/candidate-people';
import { serves, type Decision } from './decision/decide';
import type { ReferenceData } from './reference-data';
import type { Admission, Examiner } from './examine';
import { withFreshness, type HostAnswer, type WithFreshness } from './freshness';
import { concealAll } from './identifiers';
import type { LiveCheck } from './live-check';
import type { Field } from './request/methods';
import { rereadWith, type TokenRequest } from './request';

export interface Explanation {
  method: TokenRequest['method'];
  admission: Admitted | NotAdmitted;
  /** Everyone within the scope who holds one of the identifiers, with what does and does not fit them. */
  people: {
    guid: string;
    inConflict: boolean;
    fits: Field[];
    differs: Field[];
    cards: { guid: string; serves: boolean }[];
  }[];
  decision: Decision;
  /** Set if the cards come from a host's database. */
  liveCheck?: { host: HostAnswer; freshness: WithFreshness['freshness'] };
}

/**
 * Takes a request through the real steps, but signs nothing, records nothing and counts no failure. A real caller's
 * secret and address are `checked`.
 */
export type Explainer = (
  scope: Scope,
  request: TokenRequest,
  credentials?: 'assumed' | 'checked',
) => Promise<Explanation>;

/** Stands for the address of a request whose address the clerk does not know. */
export const UNKNOWN_ADDRESS = '0.0.0.0';
const CHECK_WITHIN_MS = 3000;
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

export function createExplainer(
  examiner: Examiner,
  liveCheck: LiveCheck,
  cache: Cache<ReferenceData>,
  keyring: Keyring,
): Explainer {
  async function admitAssuming(request: TokenRequest): Promise<Admission> {
    const referenceData = assumingCredentials(await cache.refresh());
    return { admission: admit(request, referenceData), referenceData };
  }

  return async function explain(scope, request, credentials = 'assumed'): Promise<Explanation> {
    const { method, offered, envelope } = request;
    const { admission, referenceData } = await (credentials === 'checked'
      ? examiner.admit(request)
      : admitAssuming(request));
    if (admission.refusal) return { method, admission, people: [], decision: { refusal: admission.refusal } };
    // The answer for another host's ЛПУ, or for the region, would tell of cards that the caller may not see.
    if (scope.lpuIds && !(admission.lpu && inScope(scope, admission.lpu.id))) throw new AppError('forbidden');

    const stored = await examiner.lookUp(admission, referenceData, concealAll(keyring, offered), envelope.address);
    const reread = rereadWith(request, stored.candidates.common);
    if (reread) return explain(scope, reread, credentials);

    const checked = await liveCheck(stored, examiner.decide(stored), performance.now() + CHECK_WITHIN_MS);
    const found = checked?.found ?? stored;
    const { evidence } = admission.question;
    const fields = Object.keys(evidence) as Field[];
    const place = { lpu: admission.lpu, lpus: referenceData.lpus };
    const people = peopleOf(found.candidates.cards, found.context).flatMap(({ guid, cards, inConflict }) => {
      const visible = cards.filter((card) => inScope(scope, card.lpuId));
      if (visible.length === 0) return [];
      const fits = fields.filter((field) => isKnownBy(cards, field, evidence, found.context.today));
      return {
        guid,
        inConflict,
        fits,
        differs: fields.filter((field) => !fits.includes(field)),
        cards: visible.map((card) => ({ guid: card.guid, serves: serves(card, place) })),
      };
    });
    people.sort((one, other) => one.differs.length - other.differs.length);

    const { decision, freshness } = withFreshness(examiner.decide(found), checked?.host);
    const hidden = decision.refusal && !people.some(({ guid }) => guid === decision.person);
    return {
      method,
      admission,
      people: people.slice(0, MAX_PEOPLE),
      decision: hidden ? { refusal: decision.refusal } : decision,
      liveCheck: checked && { host: checked.host, freshness },
    };
  };
}
