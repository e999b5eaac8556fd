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

const stillServed = (ru: string, en: string): Text => ({
  ru: `похоже, в нём ${ru}, и такие пациенты продолжат получать токены`,
  en: `it seems to hold ${en}, and such patients will go on getting tokens`,
});
const notFound = (ru: string, en: string): Text => ({
  ru: `похоже, в нём ${ru}, и пациентов нельзя будет найти по этому номеру`,
  en: `it seems to hold ${en}, and patients will not be found by that number`,
});

/** The first that fits decides. */
const SUSPICIONS: Suspicion[] = [
  {
    pattern: /^(?=.*(?:дат|dat[ae]|^d |^dt ))(?=.*(?:смерт|death|smert|died|dead))|^dod$/,
    field: 'died',
    text: stillServed('дата смерти', 'a date of death'),
  },
  {
    pattern: /смерт|умер|death|smert|\bdead\b|deceased/,
    unless: ['died'],
    field: 'closed',
    text: stillServed('отметка о смерти', 'a mark of death'),
  },
  {
    pattern: /откреп|снят.* уч[её]т|выбы[тлв]|убыти|detach|otkr|unattach|date ?out|^d ?out$/,
    field: 'closed',
    text: stillServed('открепление от ЛПУ', 'a detachment from the ЛПУ'),
  },
  {
    pattern: /удал[её]н|аннулир|архив|delete|\b(?:is ?)?del\b|removed|archived/,
    field: 'closed',
    text: stillServed('отметка об удалении', 'a deletion mark'),
  },
  {
    pattern: /закрыт|close/,
    unless: ['closed'],
    field: 'closed',
    text: stillServed('закрытие карты', 'the closing of a card'),
  },
  {
    pattern: /lpu ?id|\bid ?lpu|^(?:id|ид) лпу|^лпу (?:id|ид)|(?:наименование|название) (?:лпу|мо)$/,
    unless: ['lpu'],
    text: {
      ru: 'в нём ЛПУ карты, но не её МКОД или GUID, и все карты попадут в одно ЛПУ; если ЛПУ несколько, выгрузите их МКОД или каждое отдельным файлом',
      en: "it names each card's ЛПУ, but not by МКОД or GUID, so all the cards land in one ЛПУ; if there are several, export their МКОД, or a file for each",
    },
  },
  {
    pattern: /lpu|mcod|лпу|(?:^| )(?:мо|mo)(?: |$)|(?:мед\S*) ?организац|поликлиник|подразделени|филиал/,
    unless: ['lpu'],
    field: 'lpu',
    text: {
      ru: 'похоже, в нём ЛПУ карты, а все карты попадут в одно ЛПУ',
      en: "it seems to name each card's ЛПУ, while all the cards will land in one",
    },
  },
  { pattern: /снилс|snils/, unless: ['snils'], field: 'snils', text: notFound('СНИЛС', 'a СНИЛС') },
  { pattern: /(?:^| )(?:енп|enp)(?: |$)/, unless: ['enp'], field: 'enp', text: notFound('ЕНП', 'an ЕНП') },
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
