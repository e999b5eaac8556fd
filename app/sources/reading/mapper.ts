import { hash } from 'node:crypto';
import type { Keyring } from '../../crypto/keyring';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { valid } from '../../identifiers/parsed';
import { readCardRow, type RowContext } from '../../imports/cards/card-row';
import { lpuFinder } from '../../imports/cell-values';
import type { CardField } from '../../imports/columns';
import { putCell, type FileRecord } from '../../imports/records';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { distinctRemarks, STAND_IN_BIRTHDAY, type Remark } from '../../registry/cards/checks';
import { combine, type Statement } from '../../registry/cards/statements';
import type { CardRecord } from '../../registry/loading/record';
import type { Host, Lpu, LpuIndex } from '../../registry/lpus/lpu';
import type { Clock } from '../../time/clock';
import type { Source } from '../source';
import { forDatabase, withoutBadValues } from './bad-values';
import type { HostCard, HostRow } from './host-card';

/** A host's card after the import's checks. */
export interface CheckedCard {
  /** The GUID that the host gives it, if any. */
  mkab: Guid | undefined;
  /** The rows that passed. Their `line` is for the caller to set. */
  records: CardRecord[];
  /** Why rows were rejected, and values dropped from those that passed. */
  problems: Remark[];
  /** False if no row passed. `records` may then hold one that only closes the card. */
  accepted: boolean;
  /** What could be made of a row that did not pass. It may still show that the card is now another human's. */
  partial?: Statement;
}

/** All that a card's rows say, as far as they can be read. */
export function statementOf({ accepted, records, partial }: CheckedCard): Statement | undefined {
  return accepted ? combine(records.map(({ statement }) => statement)) : partial;
}

/** Turns what a host returns into what the registry takes. */
export interface CardMapper {
  readonly host: Host;
  lpuOf(row: HostRow): Lpu;
  /** Changes if the rows do, or the ЛПУ that they lead to. It does not depend on the order of the rows. */
  hashOf(card: HostCard): string;
  /** `known` is the card that the key has stood for so far. */
  check(card: HostCard, known: Guid | null): CheckedCard;
  /** A record that only closes one of our cards, if the rows say that it is closed or its patient has died. */
  closingOf(card: HostCard, guid: Guid): CardRecord[];
}

const HASH_LENGTH = 22;
/** A database has codes for the kinds of closing, or its time in seconds. Eight digits are a date. */
const CLOSING_CODE = /^(?!\d{8}$)-?0*[1-9]\d*$/;

/** Keyed, because a card's GUID alone gets a token, and keys are easy to guess. */
function guidFromKey(keyring: Keyring, host: Host, key: string): Guid {
  const bytes = Buffer.from(keyring.mac('identifier', `card ${host.id} ${key}`), 'base64url');
  return parseGuid(bytes.toString('hex')) as Guid;
}

/** One row for each policy. */
function rowsOf({ rows }: HostCard): HostRow[] {
  const expanded = rows.flatMap(({ other_s_pol, other_n_pol, ...row }) =>
    other_n_pol?.trim() ? [row, { ...row, s_pol: other_s_pol ?? '', n_pol: other_n_pol }] : [row],
  );
  return [...new Map(expanded.map((row) => [JSON.stringify(row), row])).values()];
}

/** Such a card is taken, but its patient will ask with a real birthday, so the clinic has to hear of it. */
function standInBirthday({ warnings }: CardRecord): Remark[] {
  return warnings.filter(({ text }) => text === STAND_IN_BIRTHDAY);
}

export function createCardMapper(
  source: Pick<Source, 'host_id' | 'lpu_id' | 'preset' | 'query'>,
  lpus: LpuIndex,
  { keyring, clock }: { keyring: Keyring; clock: Clock },
): CardMapper {
  const host = lpus.hostById(source.host_id);
  const [first] = host?.lpus.toSorted((one, other) => one.id - other.id) ?? [];
  if (!host || !first) throw new InputError(message('sources.noLpus'), 'host');
  const fallback = host.lpus.find(({ id }) => id === source.lpu_id) ?? first;
  // Another query may give the same cells other meanings.
  const queryHash = hash('sha256', source.preset ?? source.query ?? '', 'base64url').slice(0, HASH_LENGTH);
  const findLpu = lpuFinder(lpus);
  const named = new Map<string, Lpu | undefined>();

  function ownLpu(text = ''): Lpu | undefined {
    if (!named.has(text)) {
      const lpu = valid(findLpu(text.trim()));
      named.set(text, lpu?.hostId === source.host_id ? lpu : undefined);
    }
    return named.get(text);
  }
  const lpuOf = (row: HostRow): Lpu => ownLpu(row.lpu) ?? ownLpu(row.lpu_code) ?? fallback;

  function read(row: HostRow, lpu: Lpu): CardRecord {
    const context: RowContext = {
      findLpu: () => undefined,
      defaultLpu: lpu,
      isFromDatabase: true,
      timeZone: clock.zone,
      today: clock.dayOf(new Date()),
      chosenOrder: undefined,
      settledOrder: undefined,
    };
    const record: FileRecord<CardField> = { line: 0, values: {} };
    const cells = CLOSING_CODE.test(row.closed ?? '') ? { ...row, closed: '1' } : row;
    for (const [field, text] of Object.entries(cells)) putCell(record, field as CardField, text);
    return readCardRow(record, context);
  }

  const readRow = (row: HostRow, lpu = lpuOf(row)): ReturnType<typeof withoutBadValues> =>
    withoutBadValues(row, (rest) => read(rest, lpu));

  /** A bad cell elsewhere in the row must not keep a closed card working. */
  function closingOf({ rows: [row] }: HostCard, guid: Guid): CardRecord[] {
    if (!row) return [];
    const { record } = readRow({ closed: row.closed, died: row.died, mkab: guid }, lpuOf(row));
    const { closed, died } = record.statement;
    return record.problems.length === 0 && (closed || died) ? [{ ...record, key: {} }] : [];
  }

  return {
    host,
    lpuOf,
    closingOf,

    hashOf({ rows }) {
      const lines = rows.map((row) => `${lpuOf(row).id}\0${Object.values(row).join('\0')}\0`).sort();
      // A view may lose a column while the query stays as it is.
      const columns = Object.keys(rows[0] ?? {}).join();
      return hash('sha256', queryHash + columns + lines.join('\n'), 'base64url').slice(0, HASH_LENGTH);
    },

    check(card, known) {
      const byKey = (): Pick<CardRecord, 'mkab' | 'key'> => ({
        mkab: undefined,
        key: { guid: guidFromKey(keyring, host, card.key) },
      });
      function rejected(problems: Remark[]): CheckedCard {
        const records = known ? closingOf(card, known) : [];
        return { mkab: undefined, records: records.map((one) => ({ ...one, ...byKey() })), problems, accepted: false };
      }
      if (card.unreadable) return rejected([{ text: card.unreadable }]);

      const rows = rowsOf(card).map((row) => readRow(row));
      const all = rows.map(({ record }) => record);
      const [mkab, ...others] = new Set(all.map((record) => record.mkab));
      if (others.length > 0) return rejected([{ field: 'mkab', text: message('sources.severalGuids') }]);
      // A row with no number at all, which is the one problem without a field, is refused only if the card has never had any.
      if (known ?? all.some(({ problems }) => problems.length === 0))
        for (const record of all) record.problems = record.problems.filter(({ field }) => field);

      const passed = all.filter(({ problems }) => problems.length === 0);
      const problems = distinctRemarks(
        rows
          .flatMap(({ record, dropped }) => [...dropped, ...record.problems, ...standInBirthday(record)])
          .map(forDatabase),
      );
      if (passed.length === 0) return { ...rejected(problems), mkab, partial: all[0]?.statement };
      const named = mkab ? { mkab, key: {} } : byKey();
      return { mkab, records: passed.map((record) => ({ ...record, ...named })), problems, accepted: true };
    },
  };
}
