// Keeps track of which numbers are common as cards gain and lose them.
import { select } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Day } from '../../identifiers/date';
import type { Card } from '../cards/card';
import type { CardChange } from '../rules/member';
import { isCommon, looksLikeFiller, MOST_BIRTHDAYS, MOST_HOLDERS, type NumberKey } from '../rules/numbers';
import type { Pass } from './pass';

/** It stops counting at a number of cards that settles the matter. */
const OTHER_HOLDERS = `
  select wanted as number, holders.* from unnest(cast(:numbers as text[])) wanted, lateral (
    select count(*) as cards, array_agg(distinct birthday::text) as birthdays from (
      select birthday from card_numbers where number = wanted and card <> all(:edited) limit ${MOST_HOLDERS + 1}
    ) first
  ) holders`;

const heldBy = (card: Card | undefined): readonly NumberKey[] => (card && !card.absent ? card.numbers : []);

/** The numbers that one state of a card has, and the other has not, or has beside another birthday. */
function onlyIn(one: Card | undefined, other: Card | undefined): readonly NumberKey[] {
  return one?.birthday === other?.birthday ? heldBy(one).filter((key) => !heldBy(other).includes(key)) : heldBy(one);
}

/** Those of the numbers that are common once the edited cards are written. */
async function commonAmong({ trx }: Pass, suspects: NumberKey[], edited: readonly CardChange[]): Promise<NumberKey[]> {
  if (suspects.length === 0) return [];
  const holders = indexBy(edited, ({ after }) => heldBy(after));
  const stored = await select<{ number: NumberKey; cards: number; birthdays: Day[] | null }>(trx, OTHER_HOLDERS, {
    numbers: [...new Set(suspects)],
    edited: edited.map(({ after }) => after.guid),
  });
  return stored.flatMap(({ number, cards, birthdays }) => {
    const own = (holders.get(number) ?? []).map(({ after }) => after.birthday);
    return isCommon(cards + own.length, new Set([...(birthdays ?? []), ...own]).size) ? number : [];
  });
}

/** Returns the numbers that stop being common. This comes first, since their other holders are then related cards. */
export async function dropCommonNumbers(pass: Pass, edited: readonly CardChange[]): Promise<NumberKey[]> {
  const { common } = pass.context;
  const lost = edited
    .flatMap(({ before, after }) => (before ? onlyIn(before, after) : []))
    .filter((number) => common.has(number) && !pass.crowded.has(number));
  const staying = new Set(await commonAmong(pass, lost, edited));
  return lost.filter((number) => !staying.has(number) && common.delete(number));
}

/**
 * Returns the numbers that become common. All the holders of a sound one are among the edited and related cards.
 * `related` is left out for cards that share no number, not even a filler, with any stored one.
 */
export async function addCommonNumbers(
  pass: Pass,
  edited: readonly CardChange[],
  related: readonly CardChange[] | undefined,
): Promise<NumberKey[]> {
  const { common } = pass.context;
  if (!related && pass.crowded.size === 0) return [];
  const gained = edited.flatMap(({ before, after }) => onlyIn(after, before)).filter((number) => !common.has(number));
  const holders = indexBy(related?.length ? [...edited, ...related] : [], ({ after }) => heldBy(after));
  const isSuspect = (number: NumberKey): boolean =>
    looksLikeFiller(number) || (holders.get(number)?.length ?? 0) > MOST_BIRTHDAYS;
  const crowded = gained.filter((number) => pass.crowded.has(number));
  const counted = await commonAmong(pass, related ? gained.filter(isSuspect) : [], edited);
  return [...crowded, ...counted].filter((number) => !common.has(number) && common.add(number));
}
