import { select, theOnly, withClient } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import { numberKey } from '../../registry/rules/numbers';
import { isUnchanged, KNOWN_KEY, knownByCardSql, knownByKey, type KnownKey, type Reading } from '../copy/keys';
import type { Copy } from '../copy/writing';
import type { SourceStatus } from '../source';
import { indexByMarks, type Inquiry } from './inquiry';
import { searchHost } from './search';

/** How the host's cards that concern one request differ from our copy. */
export interface Comparison {
  changed: Reading[];
  /** The keys of cards that we have and the host has not, unless a loss is being held. */
  absent: string[];
  askedAt: number;
  /** The cards that are at the host exactly as we have them. */
  confirmed: Set<Guid>;
  /** Someone has just written one of the cards, perhaps after the request looked them up. */
  justWritten: boolean;
  complete: boolean;
}

type Stored = Pick<SourceStatus, 'highest_key' | 'held'> & { swept: boolean; keys: KnownKey[] };

const STORED = `
  select highest_key, held, swept_at is not null as swept,
    (select coalesce(json_agg(known), '[]') from (${knownByCardSql('$1', '$2')}) known) as keys
  from source_status where source_id = $1`;

/** A missing card is nobody's candidate, so a request with no birthday would never think to ask whether it is back. */
const MISSING = `
  select ${KNOWN_KEY} from source_keys k where source_id = :sourceId and presence = 'missing'
    and (select person_guid = any(:people) or numbers && :numbers from cards where guid = k.card)`;

async function missingKeys({ db, source }: Copy, inquiries: Inquiry[]): Promise<KnownKey[]> {
  const people = inquiries.flatMap(({ sought }) => sought?.person ?? []);
  const numbers = inquiries.flatMap(({ sought }) => (sought?.document ? numberKey('document', sought.document) : []));
  return people.length + numbers.length === 0
    ? []
    : select<KnownKey>(db, MISSING, { sourceId: source.id, people, numbers });
}

/** Reads the host once for a whole batch of requests. It writes nothing. */
export async function compareWithHost(copy: Copy, inquiries: Inquiry[]): Promise<Comparison[]> {
  const { db, mapper, reader, source } = copy;
  const guids = [...new Set(inquiries.flatMap(({ cards }) => cards))];
  // Prepared, since every batch of requests runs it.
  const statement = { name: 'source keys', text: STORED, values: [source.id, guids] };
  const stored = theOnly((await withClient(db, (client) => client.query<Stored>(statement))).rows);
  const missing = await missingKeys(copy, inquiries);
  const known = new Map([...stored.keys, ...missing].map((one) => [one.key, one]));
  const keyOf = new Map(stored.keys.map(({ card, key }) => [card, key]));

  const askedAt = performance.now();
  const search = await searchHost(reader, inquiries, stored.swept ? stored.highest_key : undefined);
  const atHost = new Map(search.cards.map((card) => [card.key, card]));
  for (const card of await reader.byKeys([...known.keys()].filter((key) => !atHost.has(key))))
    atHost.set(card.key, card);

  const cardsFor = indexByMarks(atHost.values());
  const concerns = inquiries.map((inquiry) => ({
    inquiry,
    keys: new Set([
      ...inquiry.cards.flatMap((guid) => keyOf.get(guid) ?? []),
      ...(inquiry.sought ? missing : []).map(({ key }) => key),
      ...cardsFor(inquiry).map(({ key }) => key),
    ]),
  }));
  const strangers = new Set(concerns.flatMap(({ keys }) => [...keys].filter((key) => !known.has(key))));
  for (const [key, one] of await knownByKey(db, source.id, [...strangers])) known.set(key, one);

  return concerns.map(({ inquiry, keys }) => {
    const comparison: Comparison = {
      changed: [],
      absent: [],
      askedAt,
      confirmed: new Set(),
      justWritten: false,
      complete: search.covers(inquiry),
    };
    for (const key of keys) {
      const [card, ours] = [atHost.get(key), known.get(key)];
      const reading = card && { card, hash: mapper.hashOf(card), known: ours, askedAt };
      if (ours?.justWritten) comparison.justWritten = true;
      if (!reading) {
        if (ours?.presence !== 'missing' && stored.held === 0) comparison.absent.push(key);
      } else if (!isUnchanged(reading)) comparison.changed.push(reading);
      else if (ours?.card && ours.accepted) comparison.confirmed.add(ours.card);
    }
    return comparison;
  });
}
