// A clerk enters a death on the cards that the patient has then. Later cards are closed only by being the same person's.
import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import { cardsByGuid } from '../cards/queries';
import { agree, traitsOf, type Compared, type RuleContext } from '../rules/compare';
import { clerkDecisions, type ClerkDecision } from '../rules/decisions';
import { editCard, type EditedCard, type PlannedEdit } from '../rules/edits';
import { mustStayApart } from '../rules/grouping';
import { applyCorrection } from '../rules/writers';
import { decisionsAbout } from './decision-table';

const HOLDERS = `
  select card as guid from card_numbers where number = any(:numbers) and birthday = :birthday
  union select guid from cards where absent = 'missing' and birthday = :birthday and numbers && :numbers`;

/** The present and missing cards that agree with this one, and that nothing keeps apart from it. */
export async function agreeingCards(db: Knex, card: Card, context: RuleContext): Promise<Card[]> {
  const compared = (one: Card): Compared<Card> => ({ ...one, traits: traitsOf(one, context) });
  const own = compared(card);
  const holders = await select<{ guid: Guid }>(db, HOLDERS, { numbers: own.traits.numbers, birthday: card.birthday });
  const guids = holders.map(({ guid }) => guid).filter((guid) => guid !== card.guid);
  if (guids.length === 0) return [];
  const stored = await select<ClerkDecision>(db, decisionsAbout(':cards'), { cards: [card.guid] });
  const decisions = clerkDecisions(stored, context);
  return [...(await cardsByGuid(db, guids)).values()].filter(
    (one) => agree(traitsOf(one, context), own.traits) && !mustStayApart([compared(one)], [own], decisions),
  );
}

/** Those of the cards that had a clerk's death and now go missing or to another human, as they were before. */
export function losingDeaths(edited: EditedCard[]): Card[] {
  return edited.flatMap(({ edit, before, after }) => {
    const isLeft = after.absent === 'missing' || after.absent === 'rewritten' || edit.rewrites === edit.guid;
    return before?.corrected?.died && !before.absent && isLeft ? before : [];
  });
}

/** Such a death passes to the patient's later cards. They keep their versions, so that an import can still be reverted. */
export async function passOnDeaths(db: Knex, cards: Card[], context: RuleContext): Promise<PlannedEdit[]> {
  const edits = new Map<Guid, PlannedEdit>();
  for (const card of cards) {
    for (const later of await agreeingCards(db, card, context)) {
      const { values } = applyCorrection(later, { died: card.corrected?.died }, context);
      // A clerk may have overruled the death on that card.
      const isSettled = later.died || later.corrected?.died === null;
      if (!isSettled) edits.set(later.guid, editCard(later, { ...values, version: later.version }));
    }
  }
  return [...edits.values()];
}
