// A request or a poll sees one card change, and has to know at once whether the same has happened to many.
import { select } from '../../../db/sql';
import type { Card } from '../../registry/cards/card';
import { cardsByGuid } from '../../registry/cards/queries';
import { keysIn } from '../../registry/cards/values';
import { overlap } from '../../registry/rules/compare';
import { checkReadings } from '../copy/check';
import { isUnchanged, KNOWN_KEY, type KnownKey } from '../copy/keys';
import type { Copy } from '../copy/writing';
import { isOrdinaryDay, onDays } from '../reading/conditions';

export interface Sample {
  /** How many cards the source keeps. */
  total: number;
  keys: KnownKey[];
}

/** What the host now has under the keys of a sample. */
export interface SampleResult extends Sample {
  /** Keys that it no longer has. */
  absent: number;
  harmed: number;
  /** Of the absent and harmed, those whose patient is no longer there. */
  gone: number;
  /** Keys that are known to have the same patient. A row that is rejected tells nothing. */
  same: number;
}

const KEPT = `source_id = :sourceId and presence <> 'missing' and card is not null`;
const SAMPLE = `
  with kept as materialized (select count(*) as total from source_keys where ${KEPT})
  select ${KNOWN_KEY}, (select total from kept) from source_keys k
  where ${KEPT} and random() * (select total from kept) < :size`;

const MOST_ROWS_SEARCHED = 10_000;

/** About `size` random keys, or all if there are no more. */
export async function drawSample({ db, source }: Copy, size: number): Promise<Sample> {
  const keys = await select<KnownKey & { total: number }>(db, SAMPLE, { sourceId: source.id, size });
  return { total: keys[0]?.total ?? 0, keys };
}

export async function cardsIn({ db }: Copy, keys: KnownKey[]): Promise<Card[]> {
  const guids = keys.flatMap(({ card }) => card ?? []);
  return [...(await cardsByGuid(db, guids)).values()];
}

export async function readSample(copy: Copy, size: number): Promise<SampleResult> {
  const sample = await drawSample(copy, size);
  const known = new Map(sample.keys.map((one) => [one.key, one]));
  const askedAt = performance.now();
  const readings = (await copy.reader.byKeys([...known.keys()]))
    .filter(({ key }) => known.has(key))
    .map((card) => ({ card, hash: copy.mapper.hashOf(card), known: known.get(card.key), askedAt }));
  const changed = await checkReadings(
    copy,
    readings.filter((reading) => !isUnchanged(reading)),
  );
  const absent = known.size - readings.length;
  const replaced = changed.filter(({ harm }) => harm?.kind === 'absent' || harm?.kind === 'otherHuman').length;
  const unclear = changed.filter(({ harm, accepted }) => !harm && !accepted).length;
  return {
    ...sample,
    absent,
    harmed: changed.filter(({ harm }) => harm).length,
    gone: absent + replaced,
    same: readings.length - replaced - unclear,
  };
}

/** Looks for our cards at the host by birthday, under whatever keys. `sought` leaves out those that cannot be told. */
export async function findAtHost(
  { reader, mapper }: Pick<Copy, 'reader' | 'mapper'>,
  cards: Card[],
): Promise<Record<'sought' | 'found', number>> {
  const sought = cards.filter(({ stated }) => isOrdinaryDay(stated.birthday) && keysIn(stated).length > 0);
  const days = [...new Set(sought.map(({ stated }) => stated.birthday))];
  const atHost = days.length > 0 ? await reader.search('birthday', onDays(days), MOST_ROWS_SEARCHED) : undefined;
  if (!atHost) return { sought: 0, found: 0 };
  const records = atHost.flatMap((card) => mapper.check(card, null).records);
  const isThere = ({ guid, madeUp, stated }: Card): boolean =>
    records.some(({ mkab, statement, keys }) =>
      mkab && !madeUp ? mkab === guid : statement.birthday === stated.birthday && overlap(keys.numbers, keysIn(stated)),
    );
  return { sought: sought.length, found: sought.filter(isThere).length };
}
