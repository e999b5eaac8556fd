import { stringify } from 'csv-stringify/sync';
import { WHOLE_REGION } from '../../app/access/scope';
import { closedBy, valuesOf } from '../../app/registry/cards/card';
import { TESTER } from './database';
import { scratchFile } from './files';

/** Imports some content, and returns the summary with what was said about each row, as `line field: text`. */
export async function importFile({ imports }, content, options = {}, kind = 'cards') {
  const [errors, warnings] = [[], []];
  const words = ({ line, remarks }) => remarks.map(({ field = '', text }) => `${line} ${field}: ${text.en}`);
  const summary = await imports.fromFile(TESTER, kind, scratchFile(content), options, () => ({
    progress: () => undefined,
    rejected: (rows) => void errors.push(...rows.flatMap(words)),
    warned: (row) => warnings.push(...words(row)),
  }));
  return { ...summary, errors, warnings };
}

export const ANYONE = { lpu: '500101', family: 'Новикова', name: 'Вера', birthday: '1970-02-01' };

export function csvOf(rows) {
  return stringify(rows, { header: true, columns: [...new Set(rows.flatMap(Object.keys))] });
}

/** Each row needs to give only what sets it apart. */
export const importCards = (service, rows, options?) =>
  importFile(service, csvOf(rows.map((row) => ({ ...ANYONE, ...row }))), options);

export const asTyped = (card) => ({
  ...card,
  family: undefined,
  name: undefined,
  patronymic: undefined,
  ...valuesOf(card),
  closedBy: closedBy(card),
});

/** A card with its values as they were typed, in place of the normalised ones. */
export async function typedCard({ cards }, guid) {
  const card = await cards.get(WHOLE_REGION, guid);
  return card && asTyped(card);
}

/** The cards that answer, by name, each with its numbers as they were typed. */
export async function storedCards({ cards }) {
  const stored = [];
  await cards.readAll(WHOLE_REGION, undefined, (chunk) => void stored.push(...chunk.map(asTyped)));
  const described = stored.map(
    ({ guid, person, lpuId, family, name, patronymic = null, birthday, closedBy, ...card }) => {
      const numbers = [card.policy, card.enp, card.snils, card.document]
        .flatMap((list) => list ?? [])
        .map(({ series, number }) => [series, number].filter(Boolean).join(' '));
      return { family, name, patronymic, birthday, numbers, closedBy, lpuId, guid, person };
    },
  );
  return described.sort((one, other) => JSON.stringify(one).localeCompare(JSON.stringify(other)));
}

export async function addCards(service, rows) {
  const result = await importCards(service, rows);
  if (!result.applied) throw new Error(result.errors.join('\n'));
  return result;
}
