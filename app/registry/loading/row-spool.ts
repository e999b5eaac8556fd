// How rows wait in a spool for their turn.
import type { Knex } from 'knex';
import { createSpool, type Spool, type SpoolEntry } from '../../../db/spool';
import type { Codec } from '../../../db/spool-entry';
import type { Statement } from '../cards/statements';
import { CARD_FIELDS, patched, type CardValues } from '../cards/values';
import { linksOf } from '../rules/links';
import type { Row } from '../rules/rows';
import { foldFirstName, isStandInBirthday } from '../rules/stand-ins';

type Rare = Pick<Row, 'former' | 'key' | 'rewrites' | 'lacks' | 'warned'>;
type Stored = [
  Row['lines'],
  Row['namedBy'] | null,
  Row['guid'] | null,
  ...[Row['keys']['family'], Row['keys']['name'], Row['keys']['patronymic'], Row['keys']['numbers']],
  cleared: number,
  series: Pick<Statement, 'policySeries' | 'documentSeries'>,
  Rare,
];

/** The values that a row states are stored just as a card stores them, so the database can tell that they are equal. */
const ROW_CODEC: Codec<Row> = {
  write({ lines, namedBy, guid, statement, keys, former, key, rewrites, lacks, warned }) {
    const cleared = CARD_FIELDS.reduce((bits, field, at) => (statement[field] === null ? bits | (1 << at) : bits), 0);
    const series = { policySeries: statement.policySeries, documentSeries: statement.documentSeries };
    const { family, name, patronymic, numbers } = keys;
    const rare = { former, key, rewrites, lacks, warned };
    const stored: Stored = [lines, namedBy, guid, family, name, patronymic, numbers, cleared, series, rare];
    return [JSON.stringify(stored), JSON.stringify(patched({}, statement))];
  },
  read(item, stated) {
    const [lines, namedBy, guid, family, name, patronymic, numbers, cleared, series, rare] = JSON.parse(item) as Stored;
    const statement = Object.assign(JSON.parse(stated) as Statement, series);
    for (const field of cleared === 0 ? [] : CARD_FIELDS.filter((_, at) => cleared & (1 << at)))
      statement[field] = null;
    const keys = { family, name, patronymic, numbers };
    return Object.assign({ lines, namedBy: namedBy ?? undefined, guid: guid ?? undefined, statement, keys }, rare);
  },
};

export const createRowSpool = (trx: Knex.Transaction): Spool<Row> => createSpool(trx, ROW_CODEC);

/**
 * A row is read back with the others that may be about its card: those with its GUID, or those with its ЛПУ, birthday
 * and first name. Its keys are the links of the card that it would make.
 */
export function spooled(row: Row, today: string, by: 'guid' | 'values'): SpoolEntry<Row> {
  const { birthday, lpuId, personGuid: statedPerson } = row.statement as CardValues;
  const { family, name, patronymic, numbers } = row.keys;
  // A stand-in birthday agrees with nothing, so there only rows with equal numbers can be about one card.
  const numbersIfStandIn = isStandInBirthday(birthday, today) ? numbers.join() : '';
  const values = `${birthday} ${lpuId} ${name ? foldFirstName(name) : ''} ${numbersIfStandIn}`;
  return {
    item: row,
    batch: by === 'guid' ? row.guid : values,
    ordering: by === 'guid' ? values : numbers.at(-1),
    keys: row.lacks ? numbers : linksOf({ birthday, family, name, patronymic, numbers, statedPerson }, today),
    tag: row.lacks ? undefined : birthday,
  };
}
