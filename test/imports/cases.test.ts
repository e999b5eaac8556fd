import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { fixture } from '../support/files';
import { importFile, storedCards } from '../support/imports';
import { emptyRegistry, startRegistry } from '../support/people';
import { failureOf } from '../support/wait';
import { ENP } from './reading';

const byNumber = (...fields) => Object.fromEntries(fields.map((field, at) => [at + 1, field]));
const ANNA = { family: 'Петрова', name: 'Анна', birthday: '1981-04-01' };
const WITH_ENP = { ...ANNA, numbers: [ENP] };
const SNILS = '900-100-202 95';

/** Each case: its files in order, the cards that are stored in the end, and what else is true of its last import. */
const CASES = {
  'with no heading, the first patient is not lost': {
    files: ['01-no-header.csv'],
    options: { columns: byNumber('family', 'name', 'birthday', 'enp') },
    cards: [WITH_ENP, { family: 'Семёнов' }],
  },
  'a new policy does not keep the old series': {
    files: ['02a-old-policy.xml', '02b-new-policy.xml'],
    cards: [{ ...ANNA, numbers: ['001234567', SNILS] }],
  },
  'columns named only in the upper row of a heading are read': {
    files: ['03a-two-row-lower.xlsx'],
    cards: [{ ...ANNA, numbers: [ENP, SNILS], closedBy: 'import' }],
  },
  'columns named in the lower row of a heading are read': {
    files: ['03b-two-row-upper.xlsx'],
    cards: [{ ...ANNA, numbers: ['770000 1234567890'] }],
  },
  'a shifted row is rejected': { files: ['04-shifted.csv'], cards: [], errors: [/^2 : the row has 8 cells for 7/] },
  'a rounded ЕНП in CSV is an error': { files: ['05a-rounded.csv'], cards: [], errors: [/^2 enp: .*15 digits/] },
  'lost zeros in CSV are a warning': {
    files: ['05b-lost-zeros.csv'],
    cards: [{ numbers: ['405 101'] }],
    warnings: [/s_doc: .*lost leading zeros/, /n_doc: .*lost leading zeros/],
  },
  '«нет» is no series': { files: ['06a-series-net.csv'], cards: [{ numbers: ['001234567'] }] },
  '<null> is empty': { files: ['06b-null-word.csv'], cards: [{ patronymic: null, numbers: ['001234567'] }] },
  'a colon divides a policy': { files: ['07a-colon.csv'], cards: [{ numbers: ['ВМ 012345'] }] },
  "a passport's labels are dropped": { files: ['07b-passport-words.csv'], cards: [{ numbers: ['46 05 000101'] }] },
  'cp866 once read as windows-1251 is garbled': {
    files: ['08-cp866-as-1251.xlsx'],
    cards: [],
    errors: [/family: .*garbled/, /name: .*garbled/],
  },
  'midnight written in UTC is the right day': { files: ['09-utc-midnight.csv'], cards: [{ birthday: '1983-05-02' }] },
  'each impossible birthday gets a warning': {
    files: ['10-impossible-birthdays.csv'],
    cards: [{}, {}, {}, {}],
    warnings: [/^2 birthday/, /^3 birthday/, /^4 birthday/, /^5 birthday/],
  },
  'a formula with no saved value does not wipe a known ЕНП': {
    files: ['11a-known.csv', '11b-formula-no-value.xlsx'],
    cards: [{ numbers: [ENP, SNILS] }],
    errors: [/^2 enp: .*no saved value/],
  },
  'a FoxPro Varchar is read': { files: ['11a-known.csv', '11c-varchar.dbf'], cards: [{ numbers: [ENP, SNILS] }] },
  'a detachment date closes the card once it is mapped': {
    files: ['12-detached.csv'],
    options: { columns: { Дата_открепления: 'closed' } },
    cards: [{ closedBy: 'import' }],
  },
  'a former name finds the card that it corrects': {
    files: ['13a-zl.xml', '13b-zl-im-old.xml'],
    cards: [{ ...WITH_ENP, name: 'Анжела' }],
  },
  "the vendor's row 0 is skipped": { files: ['14b-mkab-row0.csv'], cards: [WITH_ENP] },
  'single quotes are removed': { files: ['15-single-quotes.csv'], cards: [WITH_ENP] },
  'a row of column numbers is skipped': { files: ['16a-numbers-row-margin.xlsx'], cards: [WITH_ENP] },
  "SSMS's Russian footer is skipped": { files: ['16b-ssms-russian.rpt'], cards: [WITH_ENP] },
  '«Итог» is skipped': { files: ['16c-itog.csv'], cards: [WITH_ENP] },
  "bcp's NUL is empty": {
    files: ['17-bcp-empty-string.txt'],
    options: { noHeader: true, columns: byNumber('family', 'name', 'patronymic', 'birthday', 'enp') },
    cards: [{ ...WITH_ENP, patronymic: null }],
  },
  'an empty shared text is empty': { files: ['22-empty-shared-cell.xlsx'], cards: [{ numbers: ['001234567'] }] },
  '«уулу» belongs to the family name': {
    files: ['fio-kyrgyz.csv'],
    cards: [{ family: 'Токтор уулу', name: 'Бекзат' }],
  },
  'a СНИЛС with two possible repairs is an error': {
    files: ['snils-one-digit-bare.csv'],
    cards: [],
    errors: [/^2 snils: .*two different places/],
  },
};

describe('files that release 1.0 got wrong', () => {
  let service;
  perSuite(async () => (service = await startRegistry()));
  beforeEach(() => emptyRegistry(service));
  const load = (name, options?, kind?) =>
    importFile(service, readFileSync(fixture(`files/${name}`)), { lpu: '500101', ...options }, kind);

  function expectRemarks(said, patterns) {
    expect(said).to.have.length(patterns.length);
    patterns.forEach((pattern, at) => expect(said[at]).to.match(pattern));
  }

  for (const [name, { files, options, cards, errors = [], warnings }] of Object.entries(CASES)) {
    it(name, async () => {
      let result;
      for (const file of files) result = await load(file, options);
      expectRemarks(result.errors, errors);
      if (warnings) expectRemarks(result.warnings, warnings);
      const stored = await storedCards(service);
      expect(stored).to.have.length(cards.length);
      cards.forEach((card, at) => expect(stored[at]).to.deep.include(card));
    });
  }

  it('Kyrgyz twins on one policy are two people', async () => {
    await load('fio-kyrgyz-twins.csv');
    const [one, other] = await storedCards(service);
    expect([one.name, other.name]).to.eql(['Айпери', 'Нурзат']);
    expect(one.person).not.to.equal(other.person);
  });

  it('capitals in cp866 with one Ё are read', async () => {
    await load('18-cp866-one-yo.csv');
    expect((await storedCards(service)).at(-1).family).to.equal('СЕМЁНОВА');
  });

  it("a list of ЛПУ with the register's own headings is read", async () => {
    expect(await load('20-lpu-headings.csv', {}, 'lpus')).to.include({ added: 1 });
  });

  it('an HTML table named .xls, and the cases of a bill, are called what they are', async () => {
    expect((await failureOf(load('19-html-table.xls'))).message).to.contain('web page (HTML)');
    expect((await failureOf(load('21-billing-H.xml'))).message).to.contain('cases file of a billing pair');
  });
});
