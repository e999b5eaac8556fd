import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import { inScope, type Scope } from '../../access/scope';
import type { Precondition } from '../../concurrency/precondition';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import type { Clock } from '../../time/clock';
import { fullName, valuesOf, type Card } from '../cards/card';
import {
  cardsOfPerson,
  OPEN_FIRST,
  presentCard,
  refuseBeyondScope,
  selectCards,
  loadRuleContext,
} from '../cards/queries';
import { editCards } from '../changes';
import { withRegistry } from '../changes/lock';
import { editCard } from '../rules/edits';
import { applyCorrection } from '../rules/writers';
import { agreeingCards } from './deaths';
import { linkedWithoutClerks } from './sides';

export interface PersonCards {
  /** The present cards within the scope, open ones first. */
  cards: Card[];
  /** The ЛПУ that hold the person's other cards, which is all that a limited caller may know of them. */
  elsewhere: number[];
  /** Some card of the person, anywhere, has a date of death. */
  deceased: boolean;
}

/** A card was this person's from one version of the registry until before another. */
export interface FormerPerson {
  person: Guid;
  from: number;
  until: number;
}

export interface People {
  /** By a present or an earlier person GUID. Nothing is told of a person who has no card within the scope. */
  cardsOf(scope: Scope, person: Guid): Promise<PersonCards>;
  /** A name for each of the people, also for one whose cards have since gone. */
  namesOf(scope: Scope, people: readonly string[]): Promise<Map<string, string>>;
  /** For a card's or a person's GUID: all that person's cards, absent ones too, and present and earlier GUIDs. */
  identitiesOf(scope: Scope, guid: Guid): Promise<{ cards: Guid[]; people: Guid[] }>;
  /** The other people whom the cards have belonged to, and when. */
  formerPeopleOf(cards: readonly Guid[]): Promise<FormerPerson[]>;
  /** A clerk's word that the card's patient has died, or with `null` that they are alive whatever the cards say. */
  setDeath(
    scope: Scope,
    actor: Actor,
    card: Guid,
    died: Day | null,
    reason: string | undefined,
    check?: Precondition<Card>,
  ): Promise<void>;
}

/** The present people that the GUID `asked` leads to. */
const PEOPLE_OF_ASKED = `
  select asked as person union
  select c.person_guid from person_aliases a join cards c on c.guid = a.card where a.guid = asked and a.usable`;

/** What a card was part of before it was rewritten is another human's past. */
const FORMER_PEOPLE = `
  select person, "from", until from (
    select f.person_guid as person, f.left_in as until, f.card,
      coalesce(lag(f.left_in) over (partition by f.card order by f.left_in), c.added_in) as "from"
    from former_people f join cards c on c.guid = f.card where f.card = any(:cards)
  ) periods
  where person is not null and not exists (select from former_people where card = periods.card and rewritten and left_in >= until)`;

const within = ({ lpuIds }: Scope): string => (lpuIds ? `c.lpu_id = any('{${lpuIds.join()}}')` : 'true');

export function createPeople(db: Knex, staffLog: StaffLog, clock: Clock): People {
  const everyCardOf = async (guid: string): Promise<Card[]> =>
    selectCards(db)
      .whereRaw(
        `person_guid = any(array(select person from cast(? as uuid) asked, lateral (${PEOPLE_OF_ASKED}) people))`,
        [guid],
      )
      .orderByRaw(OPEN_FIRST);

  return {
    async cardsOf(scope, person) {
      const all = (await everyCardOf(person)).filter((card) => card.absent === null);
      const visible = all.filter((card) => inScope(scope, card.lpuId));
      const known = visible.length > 0 ? all : [];
      return {
        cards: visible,
        elsewhere: [...new Set(known.map((card) => card.lpuId).filter((lpuId) => !inScope(scope, lpuId)))],
        deceased: known.some((card) => card.died),
      };
    },

    async namesOf(scope, people) {
      const rows = await select<Pick<Card, 'stated' | 'corrected'> & { asked: string }>(
        db,
        `select asked, named.* from unnest(cast(:people as uuid[])) asked, lateral (
           select c.stated, c.corrected from (${PEOPLE_OF_ASKED}) people join cards c on c.person_guid = person
           where ${within(scope)} order by c.absent nulls first, c.guid limit 1
         ) named`,
        { people: [...new Set(people)] },
      );
      return new Map(rows.map((row) => [row.asked, fullName(row)]));
    },

    async identitiesOf(scope, guid) {
      const named = await db('cards').where({ guid }).first('person_guid', 'lpu_id');
      if (named && !inScope(scope, named.lpu_id)) return { cards: [], people: [] };
      const all = await everyCardOf(named?.person_guid ?? guid);
      const cards = all.filter((card) => inScope(scope, card.lpuId)).map((card) => card.guid);
      if (cards.length === 0) return { cards: [], people: [] };
      const allGuids = all.map((card) => card.guid);
      const earlier = await db('person_aliases').whereIn('card', allGuids).where('usable', true).pluck('guid');
      return { cards, people: [...new Set([...all.map((card) => card.person), ...earlier])] };
    },

    formerPeopleOf: (cards) => select(db, FORMER_PEOPLE, { cards: [...cards] }),

    setDeath: (scope, actor, guid, died, reason, check) =>
      withRegistry(db, async (trx) => {
        const today = clock.dayOf(new Date());
        const context = await loadRuleContext(trx, today);
        const card = await presentCard(trx, scope, guid);
        check?.(card);
        const all = await cardsOfPerson(trx, card.person);
        // In a conflict the other cards may be someone else's, and so may those of a merge that is later undone.
        const own = card.conflict === 'open' ? [card] : died ? linkedWithoutClerks(card, all, context) : all;
        const changing = own.filter((one) => (valuesOf(one).died ?? null) !== died);
        refuseBeyondScope(scope, died ? all : changing);
        // A card that has gone missing would bring an overruled death back with it.
        const agreeing = died ? [] : await agreeingCards(trx, card, context);
        const missing = agreeing.filter((one) => one.absent && one.died && inScope(scope, one.lpuId));
        const edits = [...changing, ...missing].map((one) =>
          editCard(one, applyCorrection(one, { died }, context).values),
        );
        await editCards(trx, { actor, staffLog, today, reason }, edits);
      }),
  };
}
