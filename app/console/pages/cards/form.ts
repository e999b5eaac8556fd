import type { Response } from 'express';
import { groupBy } from '../../../collections/group-by';
import { parseDay, type Day } from '../../../identifiers/date';
import { parseGuid, parsePersonGuid, type Guid } from '../../../identifiers/guid';
import { valid } from '../../../identifiers/parsed';
import { message, type Key } from '../../../messages';
import { rejectIfAny } from '../../../messages/errors';
import { checkBirthday, NUMBER_TEXT_FIELDS, readCardTexts, type Remarks } from '../../../registry/cards/checks';
import {
  keyOfNumber,
  NAME_FIELDS,
  NUMBER_FIELDS,
  type CardPatch,
  type CardValues,
} from '../../../registry/cards/values';
import type { Lpu, LpuIndex } from '../../../registry/lpus/lpu';
import type { RuleContext } from '../../../registry/rules/compare';
import { looksLikeFiller } from '../../../registry/rules/numbers';
import { numbersOf } from '../../card-numbers';
import { checkbox, knownLpu, optional, parsed, required } from '../../fields';
import { readForm } from '../../form';
import type { FormValues } from '../../form-state';
import type { Notice } from '../../page';
import { inputName, MOST_SETS, NUMBER_INPUTS } from './inputs';

interface CardForm {
  lpu: Lpu;
  birthday: Day;
  mkab?: Guid;
  personguid?: Guid;
  like?: Guid;
  /** The person whose cards the clerk was shown when asked to confirm. */
  compared?: Guid;
  checked: boolean;
}
type Texts = Partial<Record<string, string>>;

export interface TypedCard extends Pick<CardForm, 'mkab' | 'like' | 'checked'> {
  /** An empty input clears its field. */
  patch: CardPatch;
  warnings: NonNullable<Notice['warnings']>;
}

/** The first set counts as sent in any case, as it always has. */
function setsIn(sent: FormValues): number[] {
  const isSent = (set: number): boolean => NUMBER_TEXT_FIELDS.some((column) => inputName(column, set) in sent);
  return [...Array(MOST_SETS).keys()].filter((set) => set === 0 || isSent(set));
}

function readSet(texts: Texts, set: number, remarks: Remarks): CardPatch {
  const own: Remarks = { problems: [], warnings: [] };
  const typed = NUMBER_TEXT_FIELDS.map((column): [string, string] => [column, texts[inputName(column, set)] ?? '']);
  const { statement } = readCardTexts(Object.fromEntries(typed), own);
  remarks.problems.push(...own.problems.map(({ field = '', text }) => ({ field: inputName(field, set), text })));
  remarks.warnings.push(...own.warnings);
  return statement;
}

/** Each set that was sent takes the place of the card's numbers in that position. The others stay. */
function readNumbers(texts: Texts, sets: number[], before: Partial<CardValues>, remarks: Remarks): CardPatch {
  const typed = sets.map((set) => ({ set, values: readSet(texts, set, remarks) }));
  const patch: CardPatch = {};
  for (const field of NUMBER_FIELDS) {
    const places = (before[field] ?? []).map((number) => [number]);
    for (const { set, values } of typed) places[set] = values[field] ?? [];
    const distinct = groupBy(places.flat(), (number) => keyOfNumber(field, number)).flatMap(([first]) => first ?? []);
    patch[field] = distinct.length > 0 ? distinct : null;
  }
  return patch;
}

/** Holds a typed card to the same rules as an imported one. `before` is the card that is being corrected. */
export async function readCard(
  response: Response,
  lpus: LpuIndex,
  context: RuleContext,
  before: Partial<CardValues> = {},
): Promise<TypedCard> {
  const { req: request, locals } = response;
  const sent = (request.body ?? {}) as FormValues;
  const sets = setsIn(sent);
  const numberInputs = sets.flatMap((set) => NUMBER_TEXT_FIELDS.map((column) => inputName(column, set)));
  const form = await readForm<CardForm & Texts>(response, [
    parsed(required('lpu'), knownLpu(lpus, locals.scope)),
    ...NAME_FIELDS.map(optional),
    parsed(required('birthday'), parseDay),
    ...numberInputs.map(optional),
    ...['mkab', 'personguid', 'like', 'compared'].map((name) => parsed(optional(name), parseGuid)),
    checkbox('checked'),
  ]);
  // However the ЛПУ was typed, it is compared with the stored one by its GUID.
  locals.form.typed.lpu = form.lpu.guid;
  // If the form comes back, it may show another person than the one whom the clerk has confirmed.
  delete locals.form.typed.checked;

  const remarks: Remarks = { problems: [], warnings: [] };
  const names = readCardTexts(Object.fromEntries(NAME_FIELDS.map((field) => [field, form[field] ?? ''])), remarks);
  checkBirthday(form.birthday, context.today, remarks);
  const numbers = readNumbers(form, sets, before, remarks);
  const personGuid = valid(parsePersonGuid(form.personguid));

  const { problems, warnings } = remarks;
  if (!names.keys.family && !names.keys.name) problems.unshift({ field: 'family', text: message('value.needsName') });
  rejectIfAny(problems);
  for (const { field, key } of numbersOf(numbers)) {
    if (context.common.has(key) && !looksLikeFiller(key)) {
      warnings.push({ field: NUMBER_INPUTS[field], text: message('value.commonNumber') });
    }
  }
  if (form.personguid && !personGuid) warnings.push({ field: 'personguid', text: message('value.fillerPerson') });

  return {
    patch: {
      ...names.statement,
      ...numbers,
      lpuId: form.lpu.id,
      birthday: form.birthday,
      personGuid: 'personguid' in sent ? (personGuid ?? null) : undefined,
    },
    mkab: form.mkab,
    like: form.like,
    checked: form.checked && (form.compared ?? personGuid) === personGuid,
    warnings: warnings.map(({ field = '', text }) => ({ label: `card.${field}` as Key, text })),
  };
}
