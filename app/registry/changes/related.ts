// Finds every card whose person, or place in the clerks' queue, may depend on the edited ones: those that share a sound
// number, a person GUID, a full name and birthday, or a decision with them, and so on outwards until no more turn up.
import { prepared, theOnly } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import { cardOf, type Card, type CardRow } from '../cards/card';
import { NAME_PARTS } from '../cards/queries';
import { decisionsAbout } from '../people/decision-table';
import type { ClerkDecision } from '../rules/decisions';
import type { EditedCard } from '../rules/edits';
import type { CardChange } from '../rules/member';
import { isSoundNumber } from '../rules/numbers';
import type { Related } from '../rules/regroup-all';
import { MOST_NAMESAKES, namesakeKey } from '../rules/review';
import { personGuidsOf } from '../rules/links';
import type { Pass } from './pass';

interface Found {
  cards: CardRow[] | null;
  crowdedNames: string[];
  decisions: ClerkDecision[] | null;
}

const MOST_RELATED = 20_000;

/**
 * The cards with these numbers ($1), person GUIDs ($2), names ($3) or own GUIDs ($4), but for those at hand ($5), and
 * at most $6 of them. A name's cards are left out if they are as many as its `crowd`. `offset 0` holds the planner to
 * the indexes, whatever it believes about a table that is being filled.
 */
const LINKED = `
  with names as (
    select key, guids, cardinality(guids) = crowd as is_crowded
    from json_to_recordset($3) as wanted (key text, family text, name text, patronymic text, day date, crowd integer),
      lateral (select array(
        select guid from cards
        where (${NAME_PARTS.join(', ')}, birthday) = (coalesce(family, name), name, coalesce(patronymic, ''), day)
          and absent is null limit crowd) as guids offset 0) namesakes
  ), linked (guid) as (
    select card from unnest($1::text[]) wanted, lateral (select card from card_numbers where number = wanted offset 0) held
    union all
    select guid from unnest($2::uuid[]) wanted, lateral (select guid from cards where person_guid = wanted offset 0) own
    union all select card from person_aliases where guid = any($2)
    union all select unnest(guids) from names where not is_crowded
    union all select unnest($4::uuid[])
    except select unnest($5::uuid[]) limit $6
  )
  select array(select key from names where is_crowded) as "crowdedNames",
    (select json_agg(c) from linked, lateral (select * from cards where guid = linked.guid offset 0) c) as cards,
    (select json_agg(decided) from (${decisionsAbout('$5 || array(select guid from linked)')}) decided) as decisions`;

/** Keeps those of the values that are not yet in `seen`, and adds them to it. */
function unseen<Value>(seen: Set<unknown>, values: Value[], keyOf = (value: Value): unknown => value): Value[] {
  return values.filter((value) => !seen.has(keyOf(value)) && seen.add(keyOf(value)));
}

/** Resolves to `undefined` if it `mayGiveUp`, and the cards are too many. */
export async function findRelated(
  { trx, context, crowded }: Pass,
  seeds: readonly CardChange[],
  edited: readonly EditedCard[],
  mayGiveUp: boolean,
): Promise<Related | undefined> {
  const nameOf = (card: Card | undefined): string | undefined =>
    card && !card.absent ? namesakeKey(card, context.today) : undefined;
  const leaving = indexBy(seeds, ({ before, after }) => (nameOf(before) === nameOf(after) ? [] : [nameOf(before)]));
  function wantedName(card: Card): object {
    const [key, { family, name, patronymic, birthday }] = [nameOf(card), card];
    // A name that this many stored cards have is a crowd's both before and after the change.
    const crowd = MOST_NAMESAKES + 1 + (leaving.get(key)?.length ?? 0);
    return { key, family, name, patronymic, day: birthday, crowd };
  }

  const editedByGuid = new Map(edited.map((change) => [change.after.guid, change]));
  const atHand = new Set(seeds.map(({ after }) => after.guid));
  // The GUID that a new card has just been given can be nobody else's.
  const seen = new Set<unknown>(
    seeds.flatMap(({ isNew, after }) => (isNew && !after.statedPerson ? after.person : [])),
  );
  const related = { cards: [] as CardChange[], decisions: [] as ClerkDecision[], crowdedNames: new Set<string>() };

  const followed = edited.flatMap(({ edit }) => edit.follows ?? []);
  for (let [changes, decided] = [seeds, followed]; changes.length + decided.length > 0;) {
    const cards = changes.flatMap(({ before, after }) => (before ? [before, after] : [after]));
    const held = cards.flatMap((card) => (card.absent ? [] : card.numbers));
    const numbers = unseen(seen, held).filter((number) => isSoundNumber(number, context.common));
    const people = unseen(seen, cards.flatMap(personGuidsOf));
    const named = unseen(seen, cards.filter(nameOf), nameOf);
    if (changes !== seeds && numbers.length + people.length + named.length + decided.length === 0) break;

    const most = mayGiveUp ? MOST_RELATED - related.cards.length : null;
    const values = [numbers, people, JSON.stringify(named.map(wantedName)), decided, [...atHand], most];
    const found = theOnly(await prepared<Found>(trx, LINKED, values, atHand.size));
    if ((found.cards?.length ?? 0) === most) return undefined;

    changes = (found.cards ?? []).map(
      (row) => editedByGuid.get(row.guid) ?? { before: cardOf(row), after: cardOf(row), isNew: false },
    );
    for (const { after } of changes) atHand.add(after.guid);
    const decisions = unseen(seen, found.decisions ?? [], ({ id }) => id);
    decided = decisions.flatMap((one) => one.cards.map(({ guid }) => guid)).filter((guid) => !atHand.has(guid));
    const crowdedHere = named.flatMap((card) => nameOf(card) ?? []).filter((name) => crowded.has(name));
    for (const name of [...found.crowdedNames, ...crowdedHere]) related.crowdedNames.add(name);
    related.cards = related.cards.concat(changes);
    related.decisions.push(...decisions);
  }
  return related;
}
