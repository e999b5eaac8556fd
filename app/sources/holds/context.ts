// What `effectOf` has to know besides a card and its rows.
import { select } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../../registry/cards/card';
import { loadRuleContext } from '../../registry/cards/queries';
import { isNumberLink } from '../../registry/rules/links';
import { MOST_BIRTHDAYS } from '../../registry/rules/numbers';
import type { CheckedReading } from '../copy/keys';
import type { Copy } from '../copy/writing';
import { identifiersOf, type HarmContext } from './harm';

const BIRTHDAYS = `
  select wanted as identifier, birthday::text from unnest(cast(:numbers as text[])) wanted,
    lateral (select birthday from card_numbers where number = wanted limit ${MOST_BIRTHDAYS}) holders
  union all
  select wanted::text, birthday::text from unnest(cast(:people as uuid[])) wanted,
    lateral (select birthday from cards where person_guid = wanted and absent is null limit ${MOST_BIRTHDAYS}) holders`;

function gainedBy({ mkab, known, records }: CheckedReading, cards: ReadonlyMap<Guid, Card>): string[] {
  const [card] = [mkab, known?.card].flatMap((guid) => (guid && cards.get(guid)) ?? []);
  if (!card) return [];
  const given = records.flatMap(({ keys, statement }) => identifiersOf(keys.numbers, statement.personGuid));
  const own = identifiersOf(card.numbers, card.statedPerson);
  return [...new Set(given)].filter((identifier) => !own.includes(identifier));
}

/** `cards` are those that the readings name, or whose keys they have. */
export async function loadHarmContext(
  { db, source, clock }: Copy,
  readings: readonly CheckedReading[],
  cards: ReadonlyMap<Guid, Card>,
): Promise<HarmContext> {
  const gained = readings.flatMap((reading) => gainedBy(reading, cards));
  const gains = indexBy(gained.entries(), ([, identifier]) => [identifier]);
  const wanted = [...gains.keys()];
  const bindings = { numbers: wanted.filter(isNumberLink), people: wanted.filter((one) => !isNumberLink(one)) };
  const holders = wanted.length > 0 ? await select<{ identifier: string; birthday: Day }>(db, BIRTHDAYS, bindings) : [];
  const holdersOf = indexBy(holders, ({ identifier }) => [identifier]);
  const held = await db('held_changes')
    .where({ source_id: source.id })
    .whereRaw('card = any(?)', [[...cards.keys()]]);
  const heldOf = indexBy(held, ({ card }) => [card]);
  return {
    ...(await loadRuleContext(db, clock.dayOf(new Date()))),
    sourceId: source.id,
    isOthers: (identifier, day) =>
      (gains.get(identifier)?.length ?? 0) > MOST_BIRTHDAYS ||
      holdersOf.get(identifier)?.some(({ birthday }) => birthday !== day) === true,
    heldAs: (card, kind) => heldOf.get(card)?.find(({ harm }) => harm === kind),
  };
}
