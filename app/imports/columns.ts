import { asCyrillic } from '../identifiers/text';
import type { ImportKind } from './report';

/** Each field, and the headings that it is seen under beside its own name. */
const CARD_COLUMNS = {
  mkab: ['UGUID', 'МКАБ', 'GUID МКАБ', 'ГУИД МКАБ', 'GUID карты', 'mkab guid'],
  lpu: ['GUIDLPU', 'GUID ЛПУ', 'MCOD', 'CODE_MO', 'ИД_МО', 'МКОД', 'Код МО', 'Код ЛПУ', 'ЛПУ'],
  personguid: ['МИП', 'GUID МИП', 'Идентификатор МИП', 'GUID пациента', 'ГУИД пациента'],
  family: ['FAM', 'Фамилия', 'Фамилия пациента', 'surname', 'last name'],
  name: ['IM', 'Имя', 'Имя пациента', 'first name'],
  patronymic: ['OT', 'Отчество', 'Отчество пациента', 'middle name'],
  birthday: ['DATE_BD', 'DR', 'Дата рождения', 'Дата рожд', 'ДР', 'День рождения', 'birth date', 'date of birth'],
  s_pol: ['SPOLIS', 'Серия полиса', 'Серия полиса ОМС', 'Полис серия'],
  n_pol: ['NPOLIS', 'Номер полиса', 'Номер полиса ОМС', 'Полис номер'],
  enp: ['ЕНП', 'Единый номер полиса'],
  snils: ['SS', 'СНИЛС', 'СНИЛС пациента', 'Номер СНИЛС'],
  s_doc: ['DOCSER', 'Серия паспорта', 'Серия документа', 'Серия УДЛ', 'Паспорт серия'],
  n_doc: ['DOCNUM', 'Номер паспорта', 'Номер документа', 'Номер УДЛ', 'Паспорт номер'],
  closed: ['isClosed', 'Закрыта', 'Закрыт', 'Карта закрыта'],
  died: ['Дата смерти', 'Умер', 'Умерла', 'DATE_DEATH', 'DeathDate', 'date of death', 'DDEATH', 'D_SMERT', 'DATE_SM'],
  // The insurance funds send these beside a name or birthday that has changed.
  family_old: ['FAM_OLD', 'Прежняя фамилия', 'Старая фамилия'],
  name_old: ['IM_OLD', 'Прежнее имя', 'Старое имя'],
  patronymic_old: ['OT_OLD', 'Прежнее отчество', 'Старое отчество'],
  birthday_old: ['DR_OLD', 'Прежняя дата рождения', 'Старая дата рождения'],
  // These three hold several fields in one cell.
  fullname: ['ФИО', 'Пациент', 'ФИО пациента', 'FIO', 'Фамилия Имя Отчество'],
  policy: ['SN_POL', 'ИД_полиса', 'Полис', 'Полис ОМС', 'Серия и номер полиса'],
  document: ['УДЛ', 'Ном_УДЛ', 'Паспорт', 'Серия и номер паспорта', 'Серия и номер документа'],
};

const LPU_COLUMNS = {
  guid: ['GUIDLPU', 'GUID ЛПУ', 'ГУИД', 'ГУИД ЛПУ'],
  mcod: ['CODE_MO', 'ИД_МО', 'МКОД', 'Код МО', 'Код ЛПУ', 'lpu'],
  name: [
    'M_NAMES',
    'NAM_MOK',
    'Краткое наименование',
    'Наименование',
    'Название',
    'Наименование МО',
    'Наименование ЛПУ',
    'Название ЛПУ',
    'NAM_MOP',
    'Полное наименование',
  ],
  host: ['Хост'],
};

export type CardField = keyof typeof CARD_COLUMNS;
export type LpuField = keyof typeof LPU_COLUMNS;

const COLUMNS: Record<ImportKind, Record<string, string[]>> = { cards: CARD_COLUMNS, lpus: LPU_COLUMNS };

/** The field that several columns may supply, the first filled one in the order above serving. */
export const FIELD_WITH_FALLBACKS: Record<ImportKind, string> = { cards: 'lpu', lpus: 'name' };

export function fieldsOf(kind: ImportKind): string[] {
  return Object.keys(COLUMNS[kind]);
}

/** Headings match whole, in any case and with any spacing or punctuation. */
export function headingKey(heading: string): string {
  // A DBF opened in Excel has its types in the headings: FAMILY,C,40.
  const bare = heading
    .normalize('NFC')
    .replace(/,[CNDL](?:,\d+)*$/, '')
    .replaceAll('№', 'номер');
  return asCyrillic(bare.toUpperCase()).replace(/[^\p{L}\p{N}]/gu, '');
}

export function recognise(kind: ImportKind, heading: string): { field: string; preference: number } | undefined {
  const key = headingKey(heading);
  for (const [field, headings] of Object.entries(COLUMNS[kind])) {
    const preference = [field, ...headings].findIndex((known) => headingKey(known) === key);
    if (preference >= 0) return { field, preference };
  }
  return undefined;
}
