import { expect } from 'chai';
import iconv from 'iconv-lite';
import { looksGarbled } from '../../app/identifiers/garbled';
import { cardsIn, cellUnder, ENP, lines } from './reading';

function each(heading, cells, check) {
  return Promise.all(cells.map(async (cell) => check(expect(await cellUnder(heading, cell), cell))));
}
const allMean = (heading, cells, expected) => each(heading, cells, (card) => card.to.eql(expected));
const allSay = (heading, cells, list, pattern) =>
  each(heading, cells, (card) => card.to.have.nested.property(`${list}[0]`).that.matches(pattern));

describe('cleaning a cell', () => {
  it('quotes and padding are removed', () =>
    allMean('Имя', ["'Анна'", "N'Анна'", '="Анна"', '"""Анна"""', "'Анна", '‘Анна’', '\u200B Анна\u00A0', 'Анна\0\0'], {
      name: 'Анна',
    }));

  it("a name's own apostrophe stays", () => allMean('Фамилия', ["Д'Арко", "'Д''Арко'"], { family: "Д'Арко" }));

  it('the apostrophe that keeps a cell from running as a formula is removed', () =>
    allMean('Отчество', ["'-"], { patronymic: '-' }));

  it('the words of SQL tools for nothing are empty', () =>
    allMean('Отчество', ['NULL', '<null>', '(NULL)', '[null]', '\\N', 'None', 'nan', '<NA>', '.NULL.', '\0'], {
      patronymic: '',
    }));

  it('full-width digits are digits', () => allMean('SPOLIS', ['７７00'], { s_pol: '7700' }));

  it('Nan is still a name', () => allMean('Имя', ['Nan'], { name: 'Nan' }));

  it('the words of people for no series are empty', () =>
    allMean('SPOLIS', ['нет', 'б/с', '-', 'Отсутствует'], { s_pol: '' }));

  it("Excel's errors are errors in any column", async () => {
    for (const heading of ['Имя', 'ФИО', 'ЕНП', 'МИП', 'Дата смерти']) {
      await allSay(heading, ['#Н/Д', '#REF!', '#ДЕЛ/0!', '########', 'Err:502'], 'errors', /formula's error/);
    }
  });
});

describe('a series and a number', () => {
  it('of a policy are found in one cell', () =>
    allMean(
      'Полис',
      [
        'ВМ:012345',
        'ВМ : 012345',
        'ВМ, 012345',
        'ВМ/012345',
        'ВМ N012345',
        'серия ВМ номер 012345',
        'Полис ОМС: сер. ВМ № 012345',
      ],
      { s_pol: 'ВМ', n_pol: '012345' },
    ));

  it('of a passport are found in one cell', () =>
    allMean(
      'Паспорт',
      [
        'серия 4605 № 000101',
        'Серия: 4605, номер: 000101',
        'паспорт РФ 4605 000101 выдан ОВД 01.02.2005',
        '4605/000101',
      ],
      { s_doc: '4605', n_doc: '000101' },
    ));

  it('keep what belongs to them', async () => {
    await allMean('Паспорт', ['II-МЮ № 000802', 'св-во о рождении II-МЮ 000802'], { s_doc: 'II-МЮ', n_doc: '000802' });
    await allMean('Полис', ['77/01 012345'], { s_pol: '77/01', n_pol: '012345' });
    await allMean('Полис', ['7,7E+15'], { s_pol: '', n_pol: '7,7E+15' });
    await allMean('Полис', [`ЕНП: ${ENP}`, `№${ENP}`], { s_pol: '', n_pol: ENP });
  });

  it('lose their labels in columns of their own', async () => {
    await allMean('Серия паспорта', ['серия 4605', 'сер.4605'], { s_doc: '4605' });
    await allMean('Номер паспорта', ['номер 000101', '№: 000101'], { n_doc: '000101' });
  });
});

describe('numbers that have been through a spreadsheet', () => {
  it('a rounded ЕНП is an error in any column that may hold one', async () => {
    for (const heading of ['ЕНП', 'NPOLIS', 'Полис'])
      await allSay(heading, ['5099990000000020'], 'errors', /15 digits/);
  });

  it("an ЕНП that truly ends in 0, and Moscow's old policy, are not", async () => {
    await allMean('ЕНП', ['5099990000000060'], { enp: '5099990000000060' });
    await allMean('NPOLIS', ['7700001234567890'], { n_pol: '7700001234567890' });
  });

  it('a short number gets a warning, unless its zeros are there', async () => {
    await allSay('Номер паспорта', ['101'], 'warnings', /lost leading zeros/);
    await allSay('Паспорт', ['405 123456'], 'warnings', /s_doc.*lost leading zeros/);
    await allSay('NPOLIS', ['1234567'], 'warnings', /lost leading zeros/);
    await allMean('NPOLIS', ['0123456'], { n_pol: '0123456' });
  });

  it("a СНИЛС's zero is restored only where it has one possible place", async () => {
    await allSay('СНИЛС', ['9100000382'], 'errors', /two different places/);
    await each('СНИЛС', ['910-000-038 2'], (card) => card.to.include({ snils: '91000003802' }));
    await each('СНИЛС', ['1234567819'], (card) => card.to.include({ snils: '01234567819' }));
  });
});

describe('a full name', () => {
  const NAMES = {
    'Токтор уулу Бекзат': ['Токтор уулу', 'Бекзат', ''],
    'АСАН КЫЗЫ АЙПЕРИ': ['АСАН КЫЗЫ', 'АЙПЕРИ', ''],
    'Токтор уулу Бекзат Асанович': ['Токтор уулу', 'Бекзат', 'Асанович'],
    'Бекзат Токтор уулу': ['Токтор уулу', 'Бекзат', ''],
    'Алиев Рашид Мамед оглы': ['Алиев', 'Рашид', 'Мамед оглы'],
    'Нилова (Осина) Нина': ['Нилова (Осина)', 'Нина', ''],
    'Ван дер Рейк Анна': ['Ван дер Рейк', 'Анна', ''],
    'Ван Ли Мин': ['Ван', 'Ли', 'Мин'],
    'Петрова - Сидорова Анна NULL': ['Петрова-Сидорова', 'Анна', ''],
    'Петрова А.И.': ['Петрова', 'А.', 'И.'],
  };
  for (const [whole, [family, name, patronymic]] of Object.entries(NAMES)) {
    it(`${whole} is divided`, () => each('ФИО', [whole], (card) => card.to.include({ family, name, patronymic })));
  }

  it('that another program has divided wrongly is put right', async () => {
    expect(await cardsIn(lines('FAM;IM;OT', 'Асан;кызы;Айпери'))).to.eql([
      { family: 'Асан кызы', name: 'Айпери', patronymic: '' },
    ]);
  });
});

describe('dates', () => {
  const dated = async (heading, cell) => (await cardsIn(lines(`Имя;${heading}`, `Анна;${cell}`)))[0];

  it("a birthday at the region's midnight is that day, whatever offset it is written in", async () => {
    for (const cell of [
      '1983-05-01 20:00:00+00',
      '1983-05-01T20:00:00.000Z',
      '01/05/1983 20:00 UTC',
      '02.05.1983 0:00:00',
    ]) {
      expect(await dated('ДР', cell), cell).to.eql({ name: 'Анна', birthday: '1983-05-02' });
    }
  });

  it('any other time keeps the day as written, with a warning', async () => {
    for (const cell of ['1983-05-01 20:00:00', '1983-05-01T21:00:00Z', '01/05/1983 8:00 PM', '1983/05/01 23:00']) {
      const { birthday, warnings } = await dated('ДР', cell);
      expect([birthday, warnings?.[0]], cell).to.satisfy(
        ([day, text]) => day === '1983-05-01' && /not midnight/.test(text),
      );
    }
  });

  it('a date of death is read, and the ways to say "never" are empty', async () => {
    expect(await dated('Дата смерти', '05.03.2024 14:30')).to.eql({ name: 'Анна', died: '2024-03-05' });
    for (const cell of ['', '1900-01-01 00:00:00.000', '30.12.1899', '0000-00-00', '  .  .    ', '0', 'нет']) {
      expect((await dated('died', cell)).died, cell).to.equal(null);
    }
    expect((await dated('died', 'да')).errors[0]).to.match(/^died: expected a date/);
  });

  it('closed takes a flag or a date', async () => {
    const cells = {
      да: true,
      0: false,
      '-': false,
      20240601: '2024-06-01',
      '01.01.2222': '2222-01-01',
      '01.01.1900': false,
    };
    for (const [cell, closed] of Object.entries(cells))
      expect((await dated('closed', cell)).closed, cell).to.equal(closed);
  });
});

describe('text that has been through a wrong code page', () => {
  const MIX_UPS = [
    ['cp866', 'windows-1251'],
    ['windows-1251', 'cp866'],
    ['windows-1251', 'windows-1252'],
    ['cp866', 'windows-1252'],
    ['utf-8', 'windows-1251'],
    ['utf-8', 'cp866'],
    ['utf-8', 'koi8-r'],
  ];
  for (const [writtenIn, readAs] of MIX_UPS) {
    it(`${writtenIn} read as ${readAs} is garbled`, () => {
      for (const name of ['ПЕТРОВА', 'Петрова', 'АННА', 'Анна', 'Ким', 'ЮДИН']) {
        const garbled = iconv.decode(iconv.encode(name, writtenIn), readAs);
        expect(looksGarbled(garbled), `${name} as ${garbled}`).to.equal(true);
      }
    });
  }

  it('KOI8-R and the Mac code page are told from Caps Lock and Serbian', () => {
    expect(['рЕФТПЧБ', 'оЕРПНБЮ', 'ѕетрова'].filter(looksGarbled)).to.have.length(3);
    const names = [
      'пЕТРОВА',
      'кУЗНЕЦОВ',
      'Ђорђевић',
      'ЂОРЂЕВИЋ',
      'Јован',
      'Євген',
      'ІЛЛЯ',
      'Әлия',
      'Müller',
      'Ли́пкина',
      'Д’Арко',
    ];
    expect([...names, 'ООО „Ромашка“ № 7', 'ГБУЗ «ЦРБ» – филиал', 'Мед®'].filter(looksGarbled)).to.eql([]);
  });
});
