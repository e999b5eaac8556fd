import { expect } from 'chai';
import { failureOf } from '../support/wait';
import { ANNA, cardsIn, ENP, HEADING, lines, read, ROW } from './reading';

const BY_NUMBER = { columns: { 1: 'family', 2: 'name', 3: 'birthday', 4: 'enp' } };

describe('finding the heading', () => {
  const WITH_COLUMNS_MAPPED = {
    'no heading': [ROW, ROW],
    'no heading, under a title': ['Список на 15.01.2026', ROW, ROW],
    'headings that mean nothing to us': ['F1;F2;F3;F4', ROW, ROW],
    'such headings under a title': ['Список', 'a;b;c;d', ROW, ROW],
    'known headings': [HEADING, ROW, ROW],
  };
  for (const [name, rows] of Object.entries(WITH_COLUMNS_MAPPED)) {
    it(`columns mapped by number lose no patient with ${name}`, async () => {
      expect(await cardsIn(lines(...rows), BY_NUMBER)).to.eql([ANNA, ANNA]);
    });
  }

  it('patients above a heading that was sorted into the middle are read', async () => {
    expect(await cardsIn(lines('Дата:;;15.01.2026', ROW, HEADING, ROW))).to.eql([ANNA, ANNA]);
  });

  const POLICY = { family: 'Петрова', birthday: '1981-04-01', s_pol: '770000', n_pol: '1234567890' };
  const DATA = 'Петрова;01.04.1981;770000;1234567890';
  const SEVERAL_ROWS = {
    'a group above its parts': ['Фамилия;Дата рождения;Полис ОМС;', ';;Серия;№', DATA],
    'two groups': ['Пациент;;Страховой полис;', 'Фамилия;Дата рождения;серия;номер', DATA],
    'merged cells written out in full': ['Фамилия;ДР;Полис;Полис', 'Фамилия;ДР;Серия;Номер', DATA],
    'three rows': ['Сведения о пациенте;;;', 'Фамилия;ДР;Полис;', ';;Серия;Номер', DATA],
    'a row of hints': ['Фамилия;Дата рождения;Серия полиса;Номер полиса', ';(дд.мм.гггг);(при наличии);', DATA],
    'a row of field names': ['Фамилия;Дата рождения;Серия полиса;Номер полиса', 'FAM;DR;SPOLIS;NPOLIS', DATA],
    'column numbers below it': ['Фамилия;ДР;Полис;', ';;Серия;Номер', '1;2;3;4', DATA],
    "a parent's columns": [
      'Пациент;;;;Представитель;',
      'Фамилия;ДР;SPOLIS;NPOLIS;Фамилия;СНИЛС',
      `${DATA};Ким;11223344595`,
    ],
    'a title that names a doctor': ['Врач:;Ким', 'Фамилия;ДР;SPOLIS;NPOLIS', DATA],
    'its second page': ['Фамилия;ДР;Полис;', ';;Серия;Номер', DATA, 'Фамилия;ДР;Полис;', ';;Серия;Номер'],
  };
  for (const [name, rows] of Object.entries(SEVERAL_ROWS)) {
    it(`a heading with ${name} is read as one`, async () => {
      expect(await cardsIn(lines(...rows))).to.eql([POLICY]);
    });
  }

  it('a first patient who lacks every number is not taken for a second row of the heading', async () => {
    expect(await cardsIn(lines(HEADING, 'Ким;Ия;;', ROW))).to.have.length(2);
  });

  it("an ЛПУ's name is known under the headings that lists have", async () => {
    for (const heading of ['Краткое наименование МО', 'Сокращенное наименование медицинской организации', 'Название']) {
      const { records } = await read(lines(`Код МО;${heading}`, '500103;Поликлиника № 3'), {}, 'lpus');
      expect(records[0].values, heading).to.eql({ mcod: '500103', name: 'Поликлиника № 3' });
    }
  });

  it('a list of patients is not taken for a list of ЛПУ, nor the other way round', async () => {
    const patients = lines('lpu,name,birthday', '500101,Анна,1981-04-01');
    expect((await failureOf(read(patients, {}, 'lpus'))).message).to.contain('import cards');
    expect((await failureOf(read(lines('mcod,name', '500101,Больница')))).message).to.contain('import lpus');
  });
});

describe("a report's furniture", () => {
  const FURNITURE = [
    ...['1;2;3;4', 'А;1;2;3', '----;---;---;---', HEADING.toUpperCase(), '\x1A'],
    ...[
      'Итог;;;1',
      'ИТОГО:;120000;;',
      ';;Всего записей: 1;',
      'Общий итог;;;1',
      'Total;;;45899910000000261',
      'Grand Total;;;1',
    ],
    ...['(затронуто строк: 1)', '(1 row affected)', '(строк обработано: 1)', '(1 строка)', '1 rows selected.'],
    ...['Время выполнения: 2025-01-10T10:11:12.1234567+03:00', 'Completion time: 2025-01-10T10:11:12+03:00'],
    ...['Страница 1 из 2', 'Главный врач;;Ким И. И.;', 'Дата формирования:;;15.01.2026;', 'Участок № 5'],
  ];
  for (const row of FURNITURE) {
    it(`${JSON.stringify(row)} is skipped`, async () => {
      expect(await cardsIn(lines(HEADING, ROW, row))).to.eql([ANNA]);
    });
  }

  it('patients and clinics whose names look like furniture are read, even if their rows are bad', async () => {
    const rows = [`Итог;Анна;01.04.1981;${ENP}`, `Всего;Анна;вчера;${ENP}`, 'Итог;Анна;01.04.1981;', 'Итогова;Анна;;'];
    expect(await cardsIn(lines(HEADING, ...rows))).to.have.length(4);
    expect((await read(lines('name;mcod', 'Всего доброго;500103'), {}, 'lpus')).records).to.have.length(1);
  });

  it("the vendor's row 0 is skipped, but not a patient whose GUID is zero", async () => {
    const zero = '00000000-0000-0000-0000-000000000000';
    const rows = [
      `${zero};;;1900-01-01 00:00:00.000;;0`,
      `{${zero}};Не определено;-;01.01.1900;0;0`,
      `${zero};${ROW};0`,
    ];
    expect(await cardsIn(lines(`UGUID;${HEADING};isClosed`, ...rows))).to.eql([{ ...ANNA, closed: false }]);
  });

  it('columns that SQL Server has padded to a fixed width are read', async () => {
    const rows = [
      'Фамилия  Имя   Дата рождения ЕНП',
      '-------- ----- ------------- ----------------',
      `Петрова  Анна  01.04.1981    ${ENP}`,
    ];
    expect(await cardsIn(lines(...rows, '', '(1 row affected)'))).to.eql([ANNA]);
  });
});

describe('rows whose cells have shifted', () => {
  const WIDE = 'Фамилия;Дата рождения;Адрес;Серия полиса;Номер полиса;Примечание';
  const row = (address, end = '') => `Петрова;01.04.1981;${address};770000;1234567890;${end}`;
  const rejected = async (...rows) => (await cardsIn(lines(...rows))).map((card) => 'errors' in card);

  it('a delimiter too many or too few is an error, though the last cell is empty', async () => {
    const short = 'Петрова;01.04.1981;770000;1234567890;';
    expect(await rejected(WIDE, row('Энск'), row('Энск; Мира 5'), short)).to.eql([false, true, true]);
  });

  it('if every row has shifted alike, the address gives it away', async () => {
    expect(await rejected(WIDE, row('Энск; ул. Мира 5'), row('Энск; кв 7'))).to.eql([true, true]);
  });

  it('a delimiter at the end of each row is no shift', async () => {
    expect(await rejected(WIDE, row('Энск', ';'), row('Энск', ';'), row('Энск; Мира', ';'))).to.eql([
      false,
      false,
      true,
    ]);
    expect(await rejected(HEADING, `${ROW};;`)).to.eql([false]);
  });
});

describe('ignored columns', () => {
  const warningsFor = async (heading, options?) =>
    (await read(lines(`${HEADING};${heading}`, `${ROW};1`), options)).layout.warnings;

  const ADVICE = {
    closed: ['Дата_открепления', 'Снят с учёта', 'DATE_OUT', 'isDeleted', 'Пометка удаления', 'Умер', 'DateClose'],
    died: ['Дата смерти (ЗАГС)', 'DATA_SMERTI', 'dt_death'],
    lpu: ['Код МО прикрепления'],
    snils: ['СНИЛС ЗЛ'],
  };
  for (const [field, headings] of Object.entries(ADVICE)) {
    it(`${headings.join(', ')}: the warning says to map it to ${field}`, async () => {
      for (const heading of headings) expect((await warningsFor(heading))[0], heading).to.include({ heading, field });
    });
  }

  it("the vendor's own number for an ЛПУ is named, with no advice to map it", async () => {
    expect((await warningsFor('rf_LPUID'))[0]).to.include({ heading: 'rf_LPUID', field: undefined });
  });

  it('nothing is said of harmless columns, of our own, or of one that the user has dismissed', async () => {
    for (const heading of ['Адрес', 'Модель', 'СНИЛС врача', 'Причина открепления', 'Дата прикрепления', 'person']) {
      expect(await warningsFor(heading), heading).to.eql([]);
    }
    expect(await warningsFor('Удалена', { columns: { Удалена: '' } })).to.eql([]);
  });
});
