// How rows wait in a spool for their turn.
import type { Knex } from 'knex';
import { createSpool, type Spool, type SpoolEntry } from '../../../db/spool';
import type { Codec } from '../../../db/spool-entry';
import type { Name } from '../../identifiers/name';
import type { Statement } from '../cards/statements';
import { CARD_FIELDS, patched, type CardValues } from '../cards/values';
import { linksOf } from '../rules/links';
import type { Row } from '../rules/rows';
import { foldFirstName, isStandInBirthday } from '../rules/stand-ins';

const STATEMENT_FIELDS = [...CARD_FIELDS, 'policySeries', 'documentSeries'] as const;
/** A control character, which no checked value holds. Dividing a text at it is much quicker than parsing JSON. */
const SEPARATOR = '\x1f';

const nameIn = (text: string | undefined): Name | null => (text ? (text as Name) : null);

/** The values that a row states are stored just as a card stores them, so the database can tell that they are equal. */
const ROW_CODEC: Codec<Row> = {
  write({ lines, namedBy, guid, statement, keys, former, key, rewrites, lacks, warned }) {
    const cleared = STATEMENT_FIELDS.reduce(
      (bits, field, at) => (statement[field] === null ? bits | (1 << at) : bits),
      0,
    );
    const rare =
      (former ?? key ?? rewrites ?? lacks ?? warned) && JSON.stringify({ former, key, rewrites, lacks, warned });
    const [{ policySeries, documentSeries }, { family, name, patronymic, numbers }] = [statement, keys];
    const parts = [lines.join(), namedBy, guid, cleared, rare, policySeries, documentSeries, family, name, patronymic];
    return [[...parts, ...numbers].join(SEPARATOR), JSON.stringify(patched({}, statement))];
  },
  read(item, stated) {
    const parts = item.split(SEPARATOR);
    const [lines = '', namedBy, guid, cleared, rare, policySeries, documentSeries, family, name, patronymic] = parts;
    const statement = JSON.parse(stated) as Statement;
    if (policySeries) statement.policySeries = policySeries;
    if (documentSeries) statement.documentSeries = documentSeries;
    for (const field of cleared === '0' ? [] : STATEMENT_FIELDS.filter((_, at) => Number(cleared) & (1 << at)))
      statement[field] = null;
    const row = {
      lines: lines.includes(',') ? lines.split(',').map(Number) : [Number(lines)],
      namedBy: namedBy || undefined,
      guid: guid || undefined,
      statement,
      keys: { family: nameIn(family), name: nameIn(name), patronymic: nameIn(patronymic), numbers: parts.slice(10) },
    };
    return (rare ? Object.assign(row, JSON.parse(rare)) : row) as Row;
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
