import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import { inScope, type Scope } from '../../access/scope';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import type { Clock } from '../../time/clock';
import { cardOf, fullName, type Card, type StoredCard } from '../cards/card';
import { cardsOfPerson, presentCard, refuseBeyondScope } from '../cards/queries';
import { changeRegistry, loadRuleContext, withRegistry } from '../changes';
import { addDrafts, draftOf } from '../changes/drafts';
import { applyCorrection, valuesOf, type CardContent } from '../cards/statements';
import { linkedWithoutClerks } from './sides';

export interface PersonCards {
  /** The present cards within the scope, open ones first. */
  cards: Card[];
  /** The ЛПУ that hold the person's other cards, which is all that a limited caller may know of them. */
  elsewhere: number[];
  /** Some card of the person, anywhere, has a date of death. */
  deceased: boolean;
}

export interface People {
  /** By a present or an earlier person GUID. Nothing is told of a person who has no card within the scope. */
  cardsOf(scope: Scope, person: Guid): Promise<PersonCards>;
  /** A name for each of the people, also for one whose cards have since gone. */
  namesOf(scope: Scope, people: readonly string[]): Promise<Map<string, string>>;
  /** For a card's or a person's GUID: all that person's cards, absent ones too, and present and earlier GUIDs. */
  identitiesOf(scope: Scope, guid: Guid): Promise<{ cards: Guid[]; people: Guid[] }>;
  /** A clerk's word that the card's patient has died, or with `null` that they are alive whatever the cards say. */
  setDeath(scope: Scope, actor: Actor, card: Guid, died: Day | null, reason: string | undefined): Promise<void>;
}

/** The present people that the GUID `asked` leads to. */
const PEOPLE_OF_ASKED = `
  select asked as person union
  select c.person_guid from person_aliases a join cards c on c.guid = a.card where a.guid = asked and a.usable`;

const within = ({ lpuIds }: Scope): string => (lpuIds ? `c.lpu_id = any('{${lpuIds.join()}}')` : 'true');

export function createPeople(db: Knex, staffLog: StaffLog, clock: Clock): People {
  const everyCardOf = (guid: string): Promise<StoredCard[]> =>
    select(
      db,
      `select c.* from cast(:guid as uuid) asked, lateral (${PEOPLE_OF_ASKED}) people join cards c on c.person_guid = person
       order by c.closed or c.closed_by_clerk, c.lpu_id, c.guid`,
      { guid },
    );

  return {
    async cardsOf(scope, person) {
      const all = (await everyCardOf(person)).filter((card) => card.absent === null);
      const visible = all.filter((card) => inScope(scope, card.lpu_id));
      const known = visible.length > 0 ? all : [];
      return {
        cards: visible.map(cardOf),
        elsewhere: [...new Set(known.map((card) => card.lpu_id).filter((lpuId) => !inScope(scope, lpuId)))],
        deceased: known.some((card) => card.died),
      };
    },

    async namesOf(scope, people) {
      const rows = await select<CardContent & { asked: string }>(
        db,
        `select asked, named.* from unnest(cast(:people as uuid[])) asked, lateral (
           select c.stated, c.corrected from (${PEOPLE_OF_ASKED}) people join cards c on c.person_guid = person
           where ${within(scope)} order by c.absent nulls first, c.guid limit 1
         ) named`,
        { people: [...new Set(people)] },
      );
      return new Map(rows.map((row) => [row.asked, fullName(valuesOf(row))]));
    },

    async identitiesOf(scope, guid) {
      const named = await db('cards').where({ guid }).first('person_guid', 'lpu_id');
      if (named && !inScope(scope, named.lpu_id)) return { cards: [], people: [] };
      const all = await everyCardOf(named?.person_guid ?? guid);
      const cards = all.filter((card) => inScope(scope, card.lpu_id)).map((card) => card.guid);
      if (cards.length === 0) return { cards: [], people: [] };
      const allGuids = all.map((card) => card.guid);
      const earlier = await db('person_aliases').whereIn('card', allGuids).where('usable', true).pluck('guid');
      return { cards, people: [...new Set([...all.map((card) => card.person_guid), ...earlier])] };
    },

    setDeath: (scope, actor, guid, died, reason) =>
      withRegistry(db, async (trx) => {
        const today = clock.dayOf(new Date());
        const context = await loadRuleContext(trx, today);
        const card = await presentCard(trx, scope, guid);
        const all = await cardsOfPerson(trx, card.person_guid);
        // In a conflict the other cards may be someone else's, and so may those of a merge that is later undone.
        const own = card.conflict === 'open' ? [card] : died ? linkedWithoutClerks(card, all, context) : all;
        const changing = own.filter((one) => (valuesOf(one).died ?? null) !== died);
        refuseBeyondScope(scope, died ? all : changing);
        const drafts = changing.map((one) => draftOf(one, applyCorrection(one, { died }, context)));
        await changeRegistry(trx, { actor, staffLog, today, reason }, () => addDrafts(trx, drafts, today));
      }),
  };
}
