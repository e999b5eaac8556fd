import { bornOn, type Born } from '../reading/born-on';
import { isOrdinaryDay, oneOf, oneOfGuids } from '../reading/conditions';
import type { HostCard } from '../reading/host-card';
import type { HostReader, Page, PageStart } from '../reading/reader';
import { inHalves, unlessValueRefused } from '../reading/refused-values';
import type { Inquiry } from './inquiry';

/** What was read at a host for a batch of requests. */
export interface HostView extends Pick<Born, 'days'> {
  askedAt: number;
  /** `undefined` until a sweep has found it, and `null` if the host was empty. */
  highestKey: string | null | undefined;
  cards: Map<string, HostCard>;
  /** The keys that were asked for, whether or not the host has them. */
  keys: Set<string>;
  /** Every card above the highest key was read. */
  hasAllNew: boolean;
  /** The values that the requests have `sought` were searched too. */
  hasSought: boolean;
}

const MAX_ROWS = 10_000;
/** New cards are read by every batch until the next poll takes them, so there has to be a limit. */
const NEW_ROWS = 250;

const distinct = <Value>(values: Value[]): Value[] => [...new Set(values)];
const byKey = (cards: Iterable<HostCard>): Map<string, HostCard> => new Map([...cards].map((one) => [one.key, one]));

function newCards(reader: HostReader, start: PageStart, rows: number): Promise<Page> {
  return unlessValueRefused(reader.page(start, rows), () => ({ cards: [], next: start }));
}

/**
 * Reads what every request needs, by statements that no request can make slow or wrong: our own keys, the cards above
 * the highest one, and all who share an ordinary birthday with a request. That finds a new card, a changed number and a
 * twin, with no guess at how the host spells numbers.
 */
export async function quickSearch(
  reader: HostReader,
  inquiries: Inquiry[],
  keys: string[],
  highestKey: HostView['highestKey'],
): Promise<HostView> {
  const askedAt = performance.now();
  const born = await bornOn(reader, distinct(inquiries.flatMap(({ birthdays }) => birthdays.filter(isOrdinaryDay))));
  // Only a stated person GUID can tie a card with another birthday to a routine request.
  const birthdaysSuffice =
    inquiries.every(({ routine, birthdays }) => routine && birthdays.every((day) => born.days.get(day))) &&
    !(await reader.columns()).fields.has('personguid');
  // The highest card itself comes too: while it is as we have it, this is not some other database.
  const fresh =
    birthdaysSuffice || highestKey === undefined
      ? undefined
      : await newCards(reader, { from: highestKey ?? undefined }, NEW_ROWS);
  const found = byKey([...(fresh?.cards ?? []), ...born.cards]);
  const cards = byKey([...found.values(), ...(await reader.byKeys(keys.filter((key) => !found.has(key))))]);
  const hasAllNew = fresh !== undefined && fresh.next === undefined;
  return { askedAt, highestKey, cards, keys: new Set(keys), days: born.days, hasAllNew, hasSought: false };
}

/** With keys that do not grow, a new card is not above the highest, and a document comes with no birthday. */
async function withDocuments(reader: HostReader, documents: string[]): Promise<HostCard[]> {
  const { key, fields } = await reader.columns();
  if (key.type === 'number' || fields.get('n_doc')?.type !== 'text') return [];
  const numbers = distinct(documents.flatMap((document) => [document, document.slice(-6), document.slice(-7)]));
  const some = await inHalves(
    numbers,
    async (part) => (await reader.search('n_doc', oneOf(part), MAX_ROWS)) ?? [],
    () => [],
  );
  // That found one row of each card, and a card is taken whole.
  return reader.byKeys(distinct(some.map((card) => card.key)));
}

export interface Search {
  inquiry: Inquiry;
  view: HostView;
}

export function needsSlowSearch({ inquiry, view }: Search): boolean {
  return (inquiry.sought !== undefined && !view.hasSought) || inquiry.birthdays.some((day) => !view.days.has(day));
}

/** Adds to each view what only its request's own values find. The host may have to scan for those, or refuse them. */
export async function slowSearch(reader: HostReader, searches: Search[]): Promise<HostView[]> {
  const sought = searches.flatMap(({ inquiry }) => inquiry.sought ?? []);
  const withGuids = (field: 'mkab' | 'personguid', name: 'mkab' | 'person'): Promise<HostCard[]> =>
    inHalves(
      distinct(sought.flatMap((one) => one[name] ?? [])),
      async (guids) => (await reader.search(field, oneOfGuids(guids), MAX_ROWS)) ?? [],
      () => [],
    );
  const days = searches.flatMap(({ inquiry, view }) => inquiry.birthdays.filter((day) => !view.days.has(day)));
  const born = await bornOn(reader, distinct(days));
  const lacking = searches.find(({ inquiry, view }) => inquiry.sought?.document !== undefined && !view.hasAllNew);
  const fresh = lacking && (await newCards(reader, { after: lacking.view.highestKey ?? undefined }, MAX_ROWS));
  const found = [
    ...born.cards,
    ...(fresh?.cards ?? []),
    ...(await withGuids('mkab', 'mkab')),
    ...(await withGuids('personguid', 'person')),
    ...(await withDocuments(
      reader,
      sought.flatMap(({ document }) => document ?? []),
    )),
  ];
  return searches.map(({ inquiry, view }) => ({
    ...view,
    cards: byKey([...view.cards.values(), ...found]),
    days: new Map([...view.days, ...born.days]),
    hasAllNew: view.hasAllNew || (fresh !== undefined && fresh.next === undefined),
    hasSought: view.hasSought || inquiry.sought !== undefined,
  }));
}

/** False if the host may have a card for the request that was not read. */
export function isComplete({ inquiry: { birthdays, sought }, view }: Search): boolean {
  if (sought?.document !== undefined) return view.hasSought && view.hasAllNew;
  return birthdays.every((day) => view.days.get(day)) && (sought === undefined || view.hasSought);
}
