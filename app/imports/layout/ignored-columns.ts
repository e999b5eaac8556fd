import { message } from '../../messages';
import type { Text } from '../../messages/errors';
import { isAboutSomeoneElse } from '../columns';
import type { Column } from './mapping';

export interface ColumnWarning {
  heading: string;
  /** What the column seems to hold, and what follows from ignoring it. */
  text: Text;
  /** The field to map it to, if that can help. */
  field?: string;
}

interface Suspicion {
  /** Tried on a heading in lower case, with a space for each run of punctuation and between the words of camelCase. */
  pattern: RegExp;
  /** The column is harmless if one of these fields has a column. */
  unless?: string[];
  field?: string;
  text: Text;
}

/** The first that fits decides. */
const SUSPICIONS: Suspicion[] = [
  {
    pattern: /^(?=.*(?:дат|dat[ae]|^d |^dt ))(?=.*(?:смерт|death|smert|died|dead))|^dod$/,
    field: 'died',
    text: message('column.deathDate'),
  },
  {
    pattern: /смерт|умер|death|smert|\bdead\b|deceased/,
    unless: ['died'],
    field: 'closed',
    text: message('column.deathMark'),
  },
  {
    pattern: /откреп|снят.* уч[её]т|выбы[тлв]|убыти|detach|otkr|unattach|date ?out|^d ?out$/,
    field: 'closed',
    text: message('column.detachment'),
  },
  {
    pattern: /удал[её]н|аннулир|архив|delete|\b(?:is ?)?del\b|removed|archived/,
    field: 'closed',
    text: message('column.deletion'),
  },
  {
    pattern: /закрыт|close/,
    unless: ['closed'],
    field: 'closed',
    text: message('column.closing'),
  },
  {
    pattern: /lpu ?id|\bid ?lpu|^(?:id|ид) лпу|^лпу (?:id|ид)|(?:наименование|название) (?:лпу|мо)$/,
    unless: ['lpu'],
    text: message('column.lpuNumber'),
  },
  {
    pattern: /lpu|mcod|лпу|(?:^| )(?:мо|mo)(?: |$)|(?:мед\S*) ?организац|поликлиник|подразделени|филиал/,
    unless: ['lpu'],
    field: 'lpu',
    text: message('column.lpu'),
  },
  { pattern: /снилс|snils/, unless: ['snils'], field: 'snils', text: message('column.number', { number: 'СНИЛС' }) },
  {
    pattern: /(?:^| )(?:енп|enp)(?: |$)/,
    unless: ['enp'],
    field: 'enp',
    text: message('column.number', { number: 'ЕНП' }),
  },
];

/** A reason or a place goes with the event, but could not be mapped to anything. */
const ONLY_A_DETAIL = /причин|мест[оа]|основани|reason|cause|place/;

function suspicionOf(heading: string): Suspicion | undefined {
  const words = heading
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .toLowerCase()
    .trim();
  if (ONLY_A_DETAIL.test(words) || isAboutSomeoneElse(heading)) return undefined;
  return SUSPICIONS.find(({ pattern }) => pattern.test(words));
}

/** Warnings for the ignored columns of a cards file that look as if they matter. */
export function columnWarnings(columns: Column[]): ColumnWarning[] {
  return columns.flatMap(({ heading, field, dismissed }) => {
    const suspicion = field || dismissed ? undefined : suspicionOf(heading);
    if (!suspicion || columns.some((column) => suspicion.unless?.includes(column.field ?? ''))) return [];
    return [{ heading, text: suspicion.text, field: suspicion.field }];
  });
}
