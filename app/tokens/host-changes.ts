// What a change at the host means for one request, before it is written or while it is held. All of it is pure.
import { numbersIn } from '../registry/candidates';
import { overlap } from '../registry/rules/compare';
import type { Review } from '../sources/live/review';
import type { LookupResult } from './examine';

/** The host gives one of the request's cards to another human, or another's card to the one who asks. */
export function isDisputed({ admission, candidates }: LookupResult, { held }: Review): boolean {
  const asked = numbersIn(admission.question.evidence);
  return held.some(
    ({ harm, records }) =>
      harm?.kind === 'otherHuman' &&
      (candidates.cards.some(({ guid }) => guid === harm.card) ||
        records.some(({ keys }) => overlap(keys.numbers, asked))),
  );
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
