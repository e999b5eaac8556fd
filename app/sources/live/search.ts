import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import { oneOf, oneOfGuids, onDays } from '../reading/conditions';
import type { HostCard, HostReader } from '../reading/reader';
import type { Inquiry } from './inquiry';

/** What a host has that a batch of requests may concern, beside the cards that we can ask for by key. */
export interface SearchResult {
  cards: HostCard[];
  /** False if the host may have a card for this inquiry that was not read, because there were too many. */
  covers: (inquiry: Inquiry) => boolean;
}

const DAYS_AT_ONCE = 64;
const MAX_ROWS = 10_000;
/** New cards are read by every batch until the next poll takes them, so there has to be a limit. */
const NEW_ROWS = 250;

/** A stand-in such as 1900-01-01 may be on thousands of cards. Such a day is given up, and spares the others. */
async function bornOn(reader: HostReader, days: Day[], crowded: Set<Day>): Promise<HostCard[]> {
  if (days.length === 0) return [];
  const cards = days.length <= DAYS_AT_ONCE ? await reader.search('birthday', onDays(days), MAX_ROWS) : undefined;
  if (cards) return cards;
  if (days.length === 1) {
    for (const day of days) crowded.add(day);
    return [];
  }
  const half = days.length >> 1;
  return [
    ...(await bornOn(reader, days.slice(0, half), crowded)),
    ...(await bornOn(reader, days.slice(half), crowded)),
  ];
}

async function withGuids(reader: HostReader, field: 'mkab' | 'personguid', guids: Guid[]): Promise<HostCard[]> {
  return (guids.length > 0 && (await reader.search(field, oneOfGuids([...new Set(guids)]), MAX_ROWS))) || [];
}

/** With keys that do not grow, a new card is not above the highest, and a document comes with no birthday. */
async function withDocuments(reader: HostReader, documents: string[]): Promise<HostCard[]> {
  const { key, fields } = await reader.columns();
  if (documents.length === 0 || key.type === 'number' || fields.get('n_doc')?.type !== 'text') return [];
  const numbers = documents.flatMap((document) => [document, document.slice(-6), document.slice(-7)]);
  const some = await reader.search('n_doc', oneOf([...new Set(numbers)]), MAX_ROWS);
  // That found one row of each card, and a card is taken whole.
  return reader.byKeys(some?.map((card) => card.key) ?? []);
}

/**
 * Asks for the cards above the highest key, and for all who share a birthday with a request. That finds a new card, a
 * changed number and a twin, with no guess at how the host spells numbers.
 * `highestKey` is `undefined` until a sweep has found it, and `null` if the host was empty.
 */
export async function searchHost(
  reader: HostReader,
  inquiries: Inquiry[],
  highestKey: string | null | undefined,
): Promise<SearchResult> {
  const sought = inquiries.flatMap((inquiry) => inquiry.sought ?? []);
  const documents = sought.flatMap(({ document }) => document ?? []);
  const crowded = new Set<Day>();
  const born = await bornOn(reader, [...new Set(inquiries.flatMap(({ birthdays }) => birthdays))], crowded);
  // Only a stated person GUID can tie a card with another birthday to a routine request.
  const birthdaysSuffice =
    inquiries.every(({ routine }) => routine) &&
    crowded.size === 0 &&
    !(await reader.columns()).fields.has('personguid');
  const fresh =
    birthdaysSuffice || (highestKey === undefined && documents.length === 0)
      ? undefined
      : await reader.page({ after: highestKey ?? undefined }, documents.length > 0 ? MAX_ROWS : NEW_ROWS);
  const cards = [
    ...(fresh?.cards ?? []),
    ...born,
    ...(await withGuids(
      reader,
      'mkab',
      sought.flatMap(({ mkab }) => mkab ?? []),
    )),
    ...(await withGuids(
      reader,
      'personguid',
      sought.flatMap(({ person }) => person ?? []),
    )),
    ...(await withDocuments(reader, documents)),
  ];
  return {
    cards,
    covers: (inquiry) =>
      inquiry.sought?.document === undefined
        ? !inquiry.birthdays.some((day) => crowded.has(day))
        : fresh?.next === undefined,
  };
}
