/** Each heading alone, and followed by each way to say "of the ЛПУ". */
function ofLpu(...headings: string[]): string[] {
  const owners = ['', 'МО', 'ЛПУ', 'медицинской организации', 'мед. организации', 'организации', 'учреждения'];
  return headings.flatMap((heading) => owners.map((owner) => `${heading} ${owner}`));
}

/** «Серия полиса», and «Полис серия» as a heading of two rows has it. Each document is named in those two cases. */
function partOf(part: string, documents: [nominative: string, genitive: string][]): string[] {
  return documents.flatMap(([nominative, genitive]) => [`${part} ${genitive}`, `${nominative} ${part}`]);
}

const POLICIES: [string, string][] = [
  ['Полис', 'полиса'],
  ['Страховой полис', 'страхового полиса'],
  ['Данные полиса', 'ДПФС'],
];
const DOCUMENTS: [string, string][] = [
  ['Паспорт', 'паспорта'],
  ['Документ', 'документа'],
  ['УДЛ', 'УДЛ'],
  ['ДУЛ', 'ДУЛ'],
  ['Паспортные данные', 'удостоверения личности'],
  ['Документ, удостоверяющий личность', 'документа, удостоверяющего личность'],
];
const LPU_CODES = [
  'CODE_MO',
  'ИД_МО',
  'МКОД',
  'Код МО',
  'Код ЛПУ',
  'Код медицинской организации',
  'Реестровый номер МО',
];

/** Each field, and the headings that it is seen under beside its own name. */
export const CARD_COLUMNS = {
  mkab: ['UGUID', 'МКАБ', 'GUID МКАБ', 'ГУИД МКАБ', 'GUID карты', 'mkab guid'],
  lpu: ['GUIDLPU', 'GUID ЛПУ', 'MCOD', ...LPU_CODES, 'ЛПУ'],
  personguid: ['МИП', 'GUID МИП', 'Идентификатор МИП', 'GUID пациента', 'ГУИД пациента'],
  family: ['FAM', 'Фамилия', 'surname', 'last name'],
  name: ['IM', 'Имя', 'first name'],
  patronymic: ['OT', 'Отчество', 'middle name'],
  birthday: [
    'DATE_BD',
    'DR',
    'Дата рождения',
    'Дата рожд',
    'ДР',
    'День рождения',
    'Рождение дата',
    'birth date',
    'date of birth',
  ],
  s_pol: ['SPOLIS', ...partOf('Серия', POLICIES)],
  n_pol: ['NPOLIS', ...partOf('Номер', POLICIES)],
  enp: ['ЕНП', 'Единый номер полиса', 'Единый номер полиса (ЕНП)', 'Номер ЕНП', 'Полис ЕНП'],
  snils: ['SS', 'СНИЛС', 'Номер СНИЛС'],
  s_doc: ['DOCSER', ...partOf('Серия', DOCUMENTS)],
  n_doc: ['DOCNUM', ...partOf('Номер', DOCUMENTS)],
  closed: ['isClosed', 'Закрыта', 'Закрыт', 'Карта закрыта'],
  died: ['Дата смерти', 'DATE_DEATH', 'DeathDate', 'date of death', 'DDEATH', 'D_SMERT', 'DATE_SM'],
  // The insurance funds send these beside a name or birthday that has changed.
  family_old: ['FAM_OLD', 'Прежняя фамилия', 'Старая фамилия'],
  name_old: ['IM_OLD', 'Прежнее имя', 'Старое имя'],
  patronymic_old: ['OT_OLD', 'Прежнее отчество', 'Старое отчество'],
  birthday_old: ['DR_OLD', 'Прежняя дата рождения', 'Старая дата рождения'],
  // These three hold several fields in one cell.
  fullname: ['ФИО', 'Пациент', 'FIO', 'Фамилия Имя Отчество'],
  policy: ['SN_POL', 'ИД_полиса', 'Полис', ...partOf('Серия и номер', POLICIES)],
  document: ['УДЛ', 'Ном_УДЛ', 'Паспорт', ...partOf('Серия и номер', DOCUMENTS)],
};

export const LPU_COLUMNS = {
  guid: ['GUIDLPU', ...ofLpu('GUID', 'ГУИД')],
  mcod: [...LPU_CODES, 'Код организации', 'Код учреждения', ...ofLpu('Реестровый номер'), 'lpu'],
  name: [
    'M_NAMES',
    'NAM_MOK',
    ...ofLpu('Краткое наименование', 'Сокращённое наименование', 'Краткое название', 'Наименование', 'Название'),
    'Медицинская организация',
    'NAM_MOP',
    'M_NAMEF',
    ...ofLpu('Полное наименование', 'Полное название'),
  ],
  host: ['Хост'],
};
