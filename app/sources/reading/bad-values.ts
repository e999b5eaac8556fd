// A file with a bad value goes back to whoever made it. A host's row must serve its patient meanwhile.
import { message } from '../../messages';
import type { Remark } from '../../registry/cards/checks';
import type { CardRecord } from '../../registry/loading/record';
import type { SourceField } from './columns';
import type { HostRow } from './host-card';

const POLICY: SourceField[] = ['s_pol', 'n_pol', 'policy'];
const DOCUMENT: SourceField[] = ['s_doc', 'n_doc', 'document'];

/** The cells that go with a bad one. A number without its series could be another patient's. */
const GOES_WITH: Partial<Record<string, SourceField[]>> = {
  s_pol: POLICY,
  n_pol: POLICY,
  s_doc: DOCUMENT,
  n_doc: DOCUMENT,
  family: ['fullname'],
  name: ['fullname'],
  patronymic: ['fullname'],
  // Without these two it is not known whom the card is about, or whether it may be used.
  birthday: [],
  closed: [],
};

const ENP = /^(?:\s*\d){16}\s*$/;

/** These tell how to mend a file, which is of no use to a clinic's database. */
const IN_A_DATABASE = new Map([
  [message('value.scientific').en, message('sources.value.float')],
  [message('value.fraction').en, message('sources.value.float')],
  [message('parse.garbled').en, message('sources.value.garbled')],
  [message('value.standInBirthday').en, message('sources.value.standInBirthday')],
]);

export const forDatabase = (remark: Remark): Remark => ({
  ...remark,
  text: IN_A_DATABASE.get(remark.text.en) ?? remark.text,
});

function cellsOf({ field }: Remark, row: HostRow): SourceField[] {
  // An ЕНП needs no series.
  if (field === 's_pol' && ENP.test(row.n_pol ?? '')) return [field];
  const others = GOES_WITH[field ?? ''];
  return field === undefined || others?.length === 0 ? [] : [field as SourceField, ...(others ?? [])];
}

/** Reads a row as if its bad cells were empty. The record has only the problems that this does not end. */
export function withoutBadValues(
  row: HostRow,
  read: (row: HostRow) => CardRecord,
): { record: CardRecord; dropped: Remark[] } {
  const record = read(row);
  const dropped = record.problems.filter((problem) => cellsOf(problem, row).some((cell) => row[cell]));
  if (dropped.length === 0) return { record, dropped };
  const emptied = dropped
    .flatMap((problem) => cellsOf(problem, row))
    .flatMap((cell) => (cell in row ? [[cell, '']] : []));
  const rest = withoutBadValues({ ...row, ...(Object.fromEntries(emptied) as HostRow) }, read);
  return { record: rest.record, dropped: [...dropped, ...rest.dropped] };
}
