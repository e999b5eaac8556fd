import { cardTexts } from '../../app/imports/cards/card-texts';
import { cardDates } from '../../app/imports/cards/dates';
import { withFile } from '../../app/imports/import-file';
import { checkMapping } from '../../app/imports/layout/mapping';
import { recordsOf } from '../../app/imports/records';
import { scratchFile } from '../support/files';

const DATE_RULES = { timeZone: 'Europe/Moscow', chosenOrder: 'dmy' };
const words = (remarks) => remarks.map(({ field = '', text }) => `${field}: ${text.en}`);
const mentioned = (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));

function cardOf(record) {
  const remarks = { problems: [], warnings: [] };
  const values = { ...cardTexts(record, remarks), ...cardDates(record, DATE_RULES, remarks) };
  const [errors, warnings] = [words(record.damage ?? remarks.problems), words(remarks.warnings)];
  return errors.length > 0
    ? { errors }
    : mentioned({ ...values, warnings: warnings.length > 0 ? warnings : undefined });
}

/** What an import makes of a file before it turns to the registry, which needs no database. */
export function read(content, options = {}, kind = 'cards') {
  return withFile(kind, scratchFile(content), options, async (file) => {
    checkMapping(kind, file.layout.columns, options);
    const records = [];
    for await (const chunk of recordsOf(file)) records.push(...chunk);
    return { layout: file.layout, records, cards: records.map(cardOf) };
  });
}

export const cardsIn = async (content, options?) => (await read(content, options)).cards;

/** What one cell comes to under this heading, in a row that is otherwise in order. */
export async function cellUnder(heading, cell) {
  const [card] = await cardsIn(`ДР\tЗакрыта\t${heading}\n01.04.1981\t0\t${cell}\n`);
  delete card.birthday;
  delete card.closed;
  return card;
}

export const ENP = '5099990000000029';
export const HEADING = 'Фамилия;Имя;Дата рождения;ЕНП';
export const ROW = `Петрова;Анна;01.04.1981;${ENP}`;
export const ANNA = { family: 'Петрова', name: 'Анна', birthday: '1981-04-01', enp: ENP };
export const lines = (...rows) => rows.map((row) => `${row}\r\n`).join('');
