// What a change at the host means for one request, before it is written or while it is held. All of it is pure.
import { numbersIn } from '../registry/candidates';
import { overlap } from '../registry/rules/compare';
import type { Review } from '../sources/live/review';
import type { LookupResult } from './examine';

/**
 * True if the host gives one of the request's cards to another human, or another's card to the one who asks. So too for
 * a new card under the key of one whose loss is held: it cannot be taken in, and 404 would be untrue.
 */
export function isDisputed({ admission, candidates }: LookupResult, { held, extent }: Review): boolean {
  const { evidence } = admission.question;
  return held.some(({ harm, mkab, records }) => {
    const isOurs = candidates.cards.some(({ guid }) => guid === harm?.card);
    const isAsked =
      (mkab !== undefined && mkab === evidence.mkab) ||
      records.some(({ keys }) => overlap(keys.numbers, numbersIn(evidence)));
    return harm?.kind === 'otherHuman'
      ? isOurs || isAsked
      : harm?.kind === 'absent' && extent === 'many' && isAsked && !isOurs;
  });
}

/** The look-up as it will be, if the host has only closed and deleted cards. Any other change has to be written first. */
export function afterClosings(found: LookupResult, { taken, gone }: Review): LookupResult | undefined {
  if (taken.length + gone.length === 0 || !taken.every(({ closes }) => closes)) return undefined;
  const cards = found.candidates.cards
    .filter(({ guid }) => !gone.some(({ card }) => card === guid))
    .map((card) => {
      const { closed = false, died = false } = taken.find(({ closes }) => closes?.guid === card.guid)?.closes ?? {};
      return { ...card, closed: card.closed || closed, died: card.died || died };
    });
  return { ...found, candidates: { ...found.candidates, cards } };
}
