// Finds every card whose person, or place in the clerks' queue, may depend on the edited ones: those that share a sound
// number, a person GUID, a full name and birthday, or a decision with them, and so on outwards until no more turn up.
import { selectOne } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { CARD_COLUMNS, type Card } from '../cards/card';
import { NAME_PARTS } from '../cards/queries';
import { DECISIONS_ABOUT } from '../people/decision-table';
import type { ClerkDecision } from '../rules/decisions';
import type { CardChange } from '../rules/member';
import { isSoundNumber } from '../rules/numbers';
import { MOST_NAMESAKES, namesakeKey } from '../rules/review';
import { personGuidsOf } from './links';
import type { Pass } from './pass';

export interface Related {
  /** The other cards. One that is edited too, in a way that changes nobody's person, is here with its edit. */
  cards: CardChange[];
  decisions: ClerkDecision[];
  crowdedNames: ReadonlySet<string>;
}

interface Found {
  guids: Guid[];
  /** For each name that some card has: its place in the list that was sent, from 1, and those cards. */
  namesakes: [place: number, guids: Guid[]][] | null;
  decisions: ClerkDecision[] | null;
}

/** `offset 0` holds the planner to the indexes, whatever it believes about a table that is being filled. */
const LINKED = `
  select array(
    select card from unnest(cast(:numbers as text[])) wanted,
      lateral (select card from card_numbers where number = wanted offset 0) holders
    union
    select guid from unnest(cast(:people as uuid[])) wanted,
      lateral (select guid from cards where person_guid = wanted offset 0) own
    union
    select card from person_aliases where guid = any(:people)
  )::text[] as guids, (
    select json_agg(json_build_array(place, guids))
    from rows from (json_to_recordset(:names) as (family text, name text, patronymic text, birthday date, most integer))
      with ordinality as wanted (family, name, patronymic, day, most, place),
      lateral (select array(
        select guid from cards
        where (${NAME_PARTS.join(', ')}, birthday) = (coalesce(family, name), name, coalesce(patronymic, ''), day)
          and absent is null limit most) as guids offset 0) namesakes
    where guids <> '{}'
  ) as namesakes, (select json_agg(decided) from (${DECISIONS_ABOUT}) decided) as decisions`;

const MOST_RELATED = 20_000;

/** Keeps those of the values that are not yet in `seen`, and adds them to it. */
function unseen<Value>(seen: Set<unknown>, values: Value[], keyOf = (value: Value): unknown => value): Value[] {
  return values.filter((value) => !seen.has(keyOf(value)) && seen.add(keyOf(value)));
}

/** Resolves to `undefined` if it `mayGiveUp`, and the cards are too many. */
export async function findRelated(
  { trx, context, crowded }: Pass,
  seeds: readonly CardChange[],
  edited: readonly CardChange[],
  mayGiveUp: boolean,
): Promise<Related | undefined> {
  const nameOf = (card: Card | undefined): string | undefined =>
    card && !card.absent ? namesakeKey(card, context.today) : undefined;
  const leaving = indexBy(seeds, ({ before, after }) => (nameOf(before) === nameOf(after) ? [] : [nameOf(before)]));
  /** A name that this many stored cards have is a crowd's both before and after the change. */
  const crowdSize = (card: Card): number => MOST_NAMESAKES + 1 + (leaving.get(nameOf(card))?.length ?? 0);

  const editedByGuid = new Map(edited.map((change) => [change.after.guid, change]));
  const [seenCards, seenLinks] = [new Set<unknown>(seeds.map(({ after }) => after.guid)), new Set<unknown>()];
  const related = { cards: [] as CardChange[], decisions: [] as ClerkDecision[], crowdedNames: new Set<string>() };
  // The GUID that a new card has just been given can be nobody else's.
  for (const { isNew, after } of seeds) if (isNew && !after.statedPerson) seenLinks.add(after.person);

  for (let changes = seeds; changes.length > 0;) {
    const cards = changes.flatMap(({ before, after }) => (before ? [before, after] : [after]));
    const sound = cards
      .flatMap((card) => (card.absent ? [] : card.numbers))
      .filter((key) => isSoundNumber(key, context.common));
    const named = unseen(seenLinks, cards.filter(nameOf), nameOf);
    const found = await selectOne<Found>(trx, LINKED, {
      numbers: unseen(seenLinks, sound),
      people: unseen(seenLinks, cards.flatMap(personGuidsOf)),
      cards: changes.map(({ after }) => after.guid),
      names: JSON.stringify(
        named.map((card) => ({
          family: card.family,
          name: card.name,
          patronymic: card.patronymic,
          birthday: card.birthday,
          most: crowdSize(card),
        })),
      ),
    });

    const namesakes = new Map(found.namesakes);
    for (const [at, card] of named.entries()) {
      const [guids = [], name = ''] = [namesakes.get(at + 1), nameOf(card)];
      if (guids.length < crowdSize(card)) found.guids.push(...guids);
      if (guids.length === crowdSize(card) || crowded.has(name)) related.crowdedNames.add(name);
    }
    const decisions = unseen(seenLinks, found.decisions ?? [], ({ id }) => id);
    related.decisions.push(...decisions);
    const guids = unseen(seenCards, [...found.guids, ...decisions.flatMap((one) => one.cards.map(({ guid }) => guid))]);
    if (mayGiveUp && related.cards.length + guids.length > MOST_RELATED) return undefined;

    const toRead = guids.filter((guid) => !editedByGuid.has(guid));
    const read =
      toRead.length > 0 ? await trx('cards').whereRaw('guid = any(?)', [toRead]).select<Card[]>(CARD_COLUMNS) : [];
    changes = [
      ...guids.flatMap((guid) => editedByGuid.get(guid) ?? []),
      ...read.map((card) => ({ before: card, after: { ...card }, isNew: false })),
    ];
    related.cards = related.cards.concat(changes);
  }
  return related;
}
