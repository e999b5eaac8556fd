import { select, theOnly, withClient } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { numberKey } from '../../registry/rules/numbers';
import { isUnchanged, KNOWN_KEY, knownByKey, type KnownKey, type Reading } from '../copy/keys';
import type { Copy } from '../copy/writing';
import { isOrdinaryDay } from '../reading/conditions';
import { isRepointed, type SourceStatus } from '../source';
import { indexByMarks, type Inquiry } from './inquiry';
import { isComplete, quickSearch, type HostView } from './search';

/** How the host's cards that concern one request differ from our copy. */
export interface Comparison {
  view: HostView;
  changed: Reading[];
  /** The keys of cards that we have and the host has not, unless a change is being held. */
  absent: KnownKey[];
  /** The cards that are at the host exactly as we have them. */
  confirmed: Set<Guid>;
  /** So is the card with the highest key. */
  isOurDatabase: boolean;
  /** Someone has just written one of the cards, perhaps after the request looked them up. */
  justWritten: boolean;
  complete: boolean;
}

interface Stored extends Pick<SourceStatus, 'highest_key' | 'held' | 'swept_url'> {
  swept: boolean;
  highestHash: string | null;
  /** Of the requests' cards. */
  keys: KnownKey[];
  missing: KnownKey[];
  /** The keys of held changes to those cards. A source's first sweep holds them for cards that have no key yet. */
  heldKeys: { key: string; card: Guid }[];
}

/** `offset 0` holds the planner to the index of cards, whatever it believes about a table that is being filled. */
const STORED = `
  select highest_key, held, swept_url, swept_at is not null as swept,
    (select coalesce(json_agg(h), '[]') from (
      select key, card from held_changes where card = any($2::uuid[]) and source_id = $1) h) as "heldKeys",
    (select row_hash from source_keys where source_id = $1 and key = highest_key and accepted) as "highestHash",
    (select coalesce(json_agg(known), '[]') from (
      select ${KNOWN_KEY} from unnest($2::uuid[]) wanted (guid),
        lateral (select * from source_keys where card = wanted.guid offset 0) k where k.source_id = $1) known) as keys
  from source_status where source_id = $1`;

/** A missing card is nobody's candidate, so a request with no birthday would never think to ask whether it is back. */
const MISSING = `
  select ${KNOWN_KEY} from source_keys k where source_id = :sourceId and presence = 'missing'
    and (select person_guid = any(:people) or numbers && :numbers from cards where guid = k.card)`;

async function readStored({ db, source }: Copy, inquiries: Inquiry[]): Promise<Stored> {
  const guids = [...new Set(inquiries.flatMap(({ cards }) => cards))];
  // Prepared, since every batch of requests runs it.
  const statement = { name: 'source keys', text: STORED, values: [source.id, guids] };
  const stored = theOnly((await withClient(db, (client) => client.query<Stored>(statement))).rows);
  const people = inquiries.flatMap(({ sought }) => sought?.person ?? []);
  const numbers = inquiries.flatMap(({ sought }) => (sought?.document ? numberKey('document', sought.document) : []));
  const bindings = { sourceId: source.id, people, numbers };
  return { ...stored, missing: people.length + numbers.length > 0 ? await select(db, MISSING, bindings) : [] };
}

function keysOf({ keys, missing, heldKeys }: Stored): string[] {
  return [...new Set([...keys, ...missing, ...heldKeys].map(({ key }) => key))];
}

async function compare(copy: Copy, inquiries: Inquiry[], stored: Stored, view: HostView): Promise<Comparison[]> {
  const { db, mapper, source } = copy;
  const known = new Map([...stored.keys, ...stored.missing].map((one) => [one.key, one]));
  const keysOfCard = indexBy([...stored.keys, ...stored.heldKeys], ({ card }) => [card]);
  const cardsFor = indexByMarks(view.cards.values());
  const concerns = inquiries.map((inquiry) => ({
    inquiry,
    keys: new Set([
      ...inquiry.cards.flatMap((guid) => keysOfCard.get(guid) ?? []).map(({ key }) => key),
      ...(inquiry.sought ? stored.missing : []).map(({ key }) => key),
      ...cardsFor(inquiry).map(({ key }) => key),
    ]),
  }));
  const strangers = new Set(concerns.flatMap(({ keys }) => [...keys].filter((key) => !known.has(key))));
  for (const [key, one] of await knownByKey(db, source.id, [...strangers])) known.set(key, one);
  const highest = stored.highest_key === null ? undefined : view.cards.get(stored.highest_key);
  const isOurDatabase =
    highest !== undefined && !isRepointed(source, stored) && mapper.hashOf(highest) === stored.highestHash;

  return concerns.map(({ inquiry, keys }) => {
    const comparison: Comparison = {
      view,
      changed: [],
      absent: [],
      confirmed: new Set(),
      isOurDatabase,
      justWritten: false,
      complete: isComplete({ inquiry, view }),
    };
    for (const key of keys) {
      const [card, ours] = [view.cards.get(key), known.get(key)];
      const reading = card && { card, hash: mapper.hashOf(card), known: ours, askedAt: view.askedAt };
      if (ours?.justWritten) comparison.justWritten = true;
      if (!reading) {
        if (ours && ours.presence !== 'missing' && stored.held === 0) comparison.absent.push(ours);
      } else if (!isUnchanged(reading)) comparison.changed.push(reading);
      else if (ours?.card && ours.accepted) comparison.confirmed.add(ours.card);
    }
    return comparison;
  });
}

/** Reads the host once for a whole batch of requests. It writes nothing. */
export async function compareWithHost(copy: Copy, inquiries: Inquiry[]): Promise<Comparison[]> {
  const stored = await readStored(copy, inquiries);
  const view = await quickSearch(copy.reader, inquiries, keysOf(stored), stored.swept ? stored.highest_key : undefined);
  return compare(copy, inquiries, stored, view);
}

/** Holds our copy as it is now against what has been read. `undefined` if that does not cover the request's cards. */
export async function compareAgain(copy: Copy, inquiry: Inquiry, view: HostView): Promise<Comparison | undefined> {
  if (inquiry.birthdays.some((day) => isOrdinaryDay(day) && !view.days.has(day))) return undefined;
  const stored = await readStored(copy, [inquiry]);
  if (!keysOf(stored).every((key) => view.keys.has(key) || view.cards.has(key))) return undefined;
  return theOnly(await compare(copy, [inquiry], stored, view));
}
