import type { Day } from '../../identifiers/date';
import { isOrdinaryDay, onDays } from './conditions';
import type { HostCard } from './host-card';
import type { HostReader } from './reader';
import { unlessValueRefused } from './refused-values';

export interface Born {
  cards: HostCard[];
  /** For each birthday that was searched, whether all its cards were read. */
  days: Map<Day, boolean>;
}

const DAYS_AT_ONCE = 64;
const MOST_ROWS = 10_000;

/** A day with thousands of cards is given up, and spares the others. Nobody is born on a day that the column cannot hold. */
export async function bornOn(reader: HostReader, days: Day[]): Promise<Born> {
  const [first] = days;
  if (!first) return { cards: [], days: new Map() };
  const isMiss = days.length === 1 && !isOrdinaryDay(first);
  const cards =
    days.length > DAYS_AT_ONCE
      ? undefined
      : await unlessValueRefused(reader.search('birthday', onDays(days), MOST_ROWS), () => (isMiss ? [] : undefined));
  if (cards ?? days.length === 1) return { cards: cards ?? [], days: new Map(days.map((day) => [day, !!cards])) };
  const start = await bornOn(reader, days.slice(0, days.length >> 1));
  const end = await bornOn(reader, days.slice(days.length >> 1));
  return { cards: [...start.cards, ...end.cards], days: new Map([...start.days, ...end.days]) };
}
