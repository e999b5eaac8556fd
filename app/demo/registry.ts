import { inventGuid, inventPerson } from './people';

type Row = Record<string, string>;

/** The GUIDs in the example on the vendor's page. They are public, so they must never exist outside the demo. */
export const VENDOR_EXAMPLE = {
  lpu: '1dadf64c-f34a-4023-98a6-3e7b7be4f243',
  mkab: 'cd36c154-d7f4-44e2-87ee-b31915d2d075',
  application: '16fb1e9e-4232-41b5-b708-887c40d5aee9',
};

export const DEMO_LPUS = [
  { guid: VENDOR_EXAMPLE.lpu, mcod: '500101', name: 'Городская поликлиника № 1', host: 'gp1' },
  { guid: inventGuid('500102'), mcod: '500102', name: 'Филиал городской поликлиники № 1', host: 'gp1' },
  { guid: inventGuid('500103'), mcod: '500103', name: 'Детское отделение поликлиники № 1', host: 'gp1' },
  { guid: inventGuid('0500201'), mcod: '0500201', name: 'Заречная районная больница', host: 'zarechye' },
  { guid: inventGuid('0500202'), mcod: '0500202', name: 'Амбулатория посёлка Сосновый', host: 'zarechye' },
  { guid: inventGuid('500301'), mcod: '500301', name: 'Стоматологическая поликлиника', host: '' },
];

const PEOPLE = 400;

function person(number: number, lpu: string, fields: Row = {}): Row {
  return { mkab: inventGuid(`card ${number} ${lpu}`), lpu, ...inventPerson(number), closed: '0', ...fields };
}

const TWIN = {
  family: 'Близнецова',
  patronymic: 'Юрьевна',
  birthday: '2024-02-29',
  enp: inventPerson(PEOPLE + 4).enp,
  snils: '',
  s_doc: 'IV-АБ',
};
const NAMESAKE = { family: 'Кузнецов', name: 'Сергей', patronymic: 'Иванович', birthday: '1965-11-08' };
const NO_NUMBERS = { enp: '', s_doc: '', n_doc: '' };

/** The patients whom the demo's greeting tells about, and one of each kind for the clerks' queue. */
export const SHOWCASE = {
  ordinary: person(PEOPLE + 1, '500101', {
    mkab: VENDOR_EXAMPLE.mkab,
    family: 'Семёнов',
    name: 'Пётр',
    patronymic: 'Андреевич',
    birthday: '1983-05-02',
    enp: '5099990000000011',
  }),
  oldPolicy: person(PEOPLE + 2, '500102', {
    family: 'Петрова-Водкина',
    name: 'Анна',
    patronymic: 'Сергеевна',
    s_pol: 'ВМ',
    n_pol: '012345',
    enp: '',
  }),
  closed: person(PEOPLE + 3, '500101', { closed: '1' }),
  twin: person(PEOPLE + 4, '500103', { ...TWIN, name: 'Анна' }),
  otherTwin: person(PEOPLE + 5, '500103', { ...TWIN, name: 'Алла' }),
  // The first invented person once more, as a clinic that knew only the СНИЛС entered them.
  duplicate: person(1, '500301', { ...NO_NUMBERS, personguid: inventGuid('duplicate') }),
  // The next two state one person GUID, as when a clerk has picked the wrong line in the clinic's system.
  inConflict: person(PEOPLE + 6, '500101'),
  wrongGuid: person(PEOPLE + 7, '500102', { personguid: inventPerson(PEOPLE + 6).personguid }),
  namesake: person(PEOPLE + 8, '500101', NAMESAKE),
  otherNamesake: person(PEOPLE + 9, '0500201', NAMESAKE),
  firstCard: person(PEOPLE + 10, '500101'),
  secondCard: person(PEOPLE + 10, '500101', { mkab: inventGuid('second card') }),
  rewritten: person(PEOPLE + 11, '500101', { mkab: inventGuid('rewritten card') }),
};

/** The clinic types this patient over the `rewritten` card, after a clerk has closed it. */
export const NEWCOMER = person(PEOPLE + 12, '500101', { mkab: inventGuid('rewritten card') });

export function demoCards(): Row[] {
  const mcodOf = (place: number): string => DEMO_LPUS[place % DEMO_LPUS.length]?.mcod ?? '';
  const cards = Object.values(SHOWCASE);
  for (let number = 1; number <= PEOPLE; number++) {
    const oldPolicy: Row = number % 9 === 0 ? { s_pol: 'ВМ', n_pol: String(100_000 + number * 37) } : {};
    cards.push(person(number, mcodOf(number), { ...oldPolicy, closed: number % 23 === 0 ? '1' : '0' }));
    if (number % 4 === 0) cards.push(person(number, mcodOf(number + 3)));
  }
  return cards;
}
