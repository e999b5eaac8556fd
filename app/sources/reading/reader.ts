import { message, type Text } from '../../messages';
import type { ColumnType } from '../engines/engine';
import { HostError } from '../engines/host-error';
import type { ColumnMap, SourceField } from './columns';
import { compared, isNotNull, isNull, oneOf, type Condition } from './conditions';
import { cardsOf, withStorableKey, type HostCard } from './host-card';
import { inHalves, unlessValueRefused } from './refused-values';
import { createStatements, type Filter } from './statements';

export interface PageStart {
  from?: string;
  after?: string;
}

export interface Page {
  cards: HostCard[];
  /** `undefined` if this is the last. */
  next: PageStart | undefined;
}

/** Reads a host's cards. A row that the host cannot give costs only its own card. */
export interface HostReader {
  columns(): Promise<ColumnMap>;
  /** Whole cards in the order of their keys, of about `rows` rows together. */
  page(start: PageStart, rows: number): Promise<Page>;
  byKeys(keys: readonly string[]): Promise<HostCard[]>;
  /** `undefined` if there are `maxRows` rows or more. A field that the query lacks finds nothing. */
  search(field: SourceField, condition: Condition, maxRows: number): Promise<HostCard[] | undefined>;
  countKeys(upTo?: string): Promise<number>;
  hasRowsWithoutKey(): Promise<boolean>;
}

/** SQL Server takes 2,100 parameters at most. */
const KEYS_AT_ONCE = 512;
const MOST_ROWS_OF_A_KEY = 2000;
/** Each takes a few statements to single out. Once this many are the most, the fault is the source's and not the rows'. */
const MANY_UNREADABLE = 100;
const CLOSING_FIELDS: SourceField[] = ['closed', 'died', 'lpu', 'lpu_code'];

const DATE = /^\d{4}-\d\d-\d\d/;
const KEY_FORMS: Record<ColumnType, RegExp> = {
  number: /^-?\d*\.?\d+(?:e[-+]?\d+)?$/i,
  date: DATE,
  timestamp: DATE,
  zoned: DATE,
  guid: /^[\da-f-]{36}$/i,
  binary: /^(?:[\da-f]{2})*$/,
  text: /^/,
};

interface Found {
  cards: HostCard[];
  /** The limit was reached, so the last card may have more rows. */
  isCutOff: boolean;
}

export function createHostReader(...settings: Parameters<typeof createStatements>): HostReader {
  const { columns, select, countDistinct } = createStatements(...settings);

  async function read({ key, fields }: ColumnMap, filter: Filter, only?: SourceField[]): Promise<Found> {
    const wanted = new Map([...fields].filter(([field]) => only?.includes(field) ?? true));
    const rows = await select([key, ...wanted.values()], filter);
    return { cards: cardsOf(rows, [...wanted.keys()]), isCutOff: rows.length === filter.limit?.rows };
  }

  /** If the host refuses even the key alone, it is one that its column cannot hold, and so no card's. */
  async function readClosing(map: ColumnMap, key: string, unreadable: Text): Promise<HostCard[]> {
    const filter = { column: map.key, condition: oneOf([key]), limit: { rows: 1 } };
    const found = await unlessValueRefused<Found | undefined>(read(map, filter, CLOSING_FIELDS), () =>
      unlessValueRefused<Found | undefined>(read(map, filter, []), () => undefined),
    );
    return found?.cards.map((card) => ({ ...card, unreadable })) ?? [];
  }

  async function readKeys(map: ColumnMap, keys: readonly string[]): Promise<HostCard[]> {
    const cards: HostCard[] = [];
    const tally = { readable: 0, unreadable: 0 };
    async function together(some: readonly string[]): Promise<HostCard[]> {
      const found = await read(map, { column: map.key, condition: oneOf(some) });
      tally.readable += some.length;
      return found.cards;
    }
    function alone(key: string, error: HostError): Promise<HostCard[]> {
      if (++tally.unreadable >= Math.max(MANY_UNREADABLE, tally.readable)) throw error;
      return readClosing(map, key, error.text);
    }
    for (let first = 0; first < keys.length; first += KEYS_AT_ONCE) {
      cards.push(...(await inHalves(keys.slice(first, first + KEYS_AT_ONCE), together, alone)));
    }
    return cards;
  }

  function find(map: ColumnMap, filter: Filter): Promise<Found> {
    return unlessValueRefused(read(map, filter), async () => {
      const { cards, isCutOff } = await read(map, filter, []);
      const keys = cards.map(({ key }) => key);
      const whole = new Map((await readKeys(map, keys)).map((card) => [card.key, card]));
      return { cards: keys.flatMap((key) => whole.get(key) ?? []), isCutOff };
    });
  }

  async function readLargeCard(map: ColumnMap, key: string): Promise<HostCard[]> {
    const limit = { rows: MOST_ROWS_OF_A_KEY };
    const { cards, isCutOff } = await find(map, { column: map.key, condition: oneOf([key]), limit });
    return isCutOff ? readClosing(map, key, message('sources.crowdedKey', limit)) : cards;
  }

  return {
    columns,

    async page({ from, after }, rows) {
      const map = await columns();
      const condition =
        from !== undefined ? compared('>=', from) : after !== undefined ? compared('>', after) : isNotNull;
      const { cards, isCutOff } = await find(map, { column: map.key, condition, limit: { rows, order: map.key } });
      if (!isCutOff) return { cards: cards.map(withStorableKey), next: undefined };
      const last = cards.pop()?.key;
      // Taking this for the last page would lose the cards after it.
      if (last === undefined) throw new HostError('value', message('sources.unreadableKeys'));
      if (cards.length > 0 && last !== from) return { cards: cards.map(withStorableKey), next: { from: last } };
      return { cards: (await readLargeCard(map, last)).map(withStorableKey), next: { after: last } };
    },

    async byKeys(keys) {
      if (keys.length === 0) return [];
      const map = await columns();
      // A key from an earlier query may be of another type.
      return readKeys(
        map,
        keys.filter((key) => KEY_FORMS[map.key.type].test(key)),
      );
    },

    async search(field, condition, rows) {
      const map = await columns();
      const column = map.fields.get(field);
      if (!column) return [];
      const { cards, isCutOff } = await find(map, { column, condition, limit: { rows } });
      return isCutOff ? undefined : cards.map(withStorableKey);
    },

    countKeys: async (upTo) =>
      countDistinct({
        column: (await columns()).key,
        condition: upTo === undefined ? isNotNull : compared('<=', upTo),
      }),

    async hasRowsWithoutKey() {
      const { key } = await columns();
      return (await select([key], { column: key, condition: isNull, limit: { rows: 1 } })).length > 0;
    },
  };
}
