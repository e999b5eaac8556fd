import { readFileSync, truncateSync } from 'node:fs';
import { expect } from 'chai';
import { LIMITS } from '../../app/imports/limits';
import { perSuite } from '../support/cleanup';
import { SILENT, TESTER } from '../support/database';
import { fixture, scratchFile } from '../support/files';
import { importCards, importFile } from '../support/imports';
import { emptyRegistry } from '../support/people';
import { card } from '../support/sample';
import { startService } from '../support/service';
import { failureOf } from '../support/wait';
import { workbook, zip } from './workbook';

const ENP = '5099990000000078';
const HEADER = 'lpu,family,name,birthday,enp';
const ROW = `500101,Новикова,Вера,1970-02-01,${ENP}`;
const sheet = (cells, options?) => {
  const row = { lpu: '500101', family: 'Новикова', birthday: '1970-02-01', ...cells };
  return workbook({ Лист1: [Object.keys(row), Object.values(row)] }, options);
};

describe('damaged values are never guessed', () => {
  let service;
  perSuite(async () => (service = await startService({}, 'lpus')));
  beforeEach(() => emptyRegistry(service));

  const statusOf = async (query, lpu?) => (await service.token({ birthday: '1970-02-01', ...query }, { lpu })).status;

  const BAD_ROWS = {
    'a policy that Excel made 7,7E+15': [{ enp: '7,7E+15' }, /^2 enp: Excel .* format the column as Text/],
    'the same with a point': [{ n_pol: '5.09999E+15' }, /^2 n_pol: Excel/],
    'a number with a fraction': [{ n_pol: '123456.0' }, /^2 n_pol: .*Excel/],
    "a formula's error": [{ enp: ENP, patronymic: '#ЗНАЧ!' }, /^2 patronymic: .*Excel/],
    'a two-digit year': [{ enp: ENP, birthday: '01.02.70' }, /^2 birthday: a two-digit year/],
    'a slashed date that nothing settles': [
      { enp: ENP, birthday: '01/02/1970' },
      /^2 birthday: .*order of day and month/,
    ],
    'a day that does not exist': [{ enp: ENP, birthday: '30.02.1970' }, /^2 birthday: .*no such day/],
    "Excel's serial number for a date": [{ enp: ENP, birthday: '25600' }, /^2 birthday: .*Excel/],
    'a short СНИЛС whose checksum does not hold': [{ snils: '1234567890' }, /^2 snils: .*11 digits/],
    'an unknown ЛПУ': [{ enp: ENP, lpu: '999999' }, /^2 lpu: no ЛПУ has/],
    'an unreadable status': [{ enp: ENP, closed: 'может быть' }, /^2 closed: expected 0 or 1/],
    'letters lost to an encoding': [{ enp: ENP, family: '????????' }, /^2 family: .*encoding/],
    'no name': [{ enp: ENP, family: '', name: '' }, /^2 family: a family name or a name/],
    'nothing to be found by': [{}, /^2 : there is nothing to find/],
    'a control character': [{ enp: ENP, name: 'Ве\0ра' }, /^2 name: .*control/],
  };
  for (const [name, [row, message]] of Object.entries(BAD_ROWS)) {
    it(`${name} is an error with its line, column and cause`, async () => {
      const { applied, errors } = await importCards(service, [row]);
      expect(errors).to.have.length(1);
      expect(errors[0]).to.match(message);
      expect([applied, await service.sql('select from cards')]).to.eql([false, []]);
    });
  }

  it('slashed dates follow the order that the user sets, and a column that proves both orders is refused', async () => {
    await importCards(service, [{ enp: ENP, birthday: '02/01/1970' }], { dateOrder: 'mdy' });
    expect(await statusOf({ n_pol: ENP })).to.equal(200);
    const mixed = ['13/01/1970', '01/13/1970'].map((birthday, at) => ({ n_pol: `10000${at}`, birthday }));
    expect((await importCards(service, mixed)).errors).to.have.length(2);
  });

  it('a wrong check digit is a warning, and the value works as typed', async () => {
    const { warnings } = await importCards(service, [{ enp: '5099990000000079', snils: '11223344596' }]);
    expect(warnings.map((text) => text.split(';')[0])).to.have.members([
      '2 snils: the check digit is wrong',
      '2 enp: the check digit is wrong',
    ]);
    expect([await statusOf({ n_pol: '5099990000000079' }), await statusOf({ snils: '11223344596' })]).to.eql([
      200, 200,
    ]);
  });

  it('a placeholder is not a number, so it neither links people nor opens a card', async () => {
    await importCards(
      service,
      [10, 11].map((number) => ({ mkab: card(number), n_pol: 'нет', s_doc: '0000', n_doc: '000000' })),
    );
    expect(await service.sql('select distinct person_guid from cards')).to.have.length(2);
    expect(await statusOf({ s_doc: '0000', n_doc: '000000' })).to.equal(400);
  });

  it("zeros lost in number cells come back from the cell's format, a СНИЛС's checksum and the one МКОД that fits", async () => {
    const cells = {
      lpu: [500201],
      birthday: [25600, 'dd.mm.yyyy'],
      s_pol: 'ВМ',
      n_pol: [12345, '000000'],
      snils: [1234567819],
    };
    expect(await importFile(service, await sheet(cells))).to.include({ added: 1 });
    expect(await statusOf({ s_pol: 'ВМ', n_pol: '012345' }, '0500201')).to.equal(200);
    expect(await statusOf({ snils: '01234567819' }, '0500201')).to.equal(200);
  });

  it('and are not made up where that is uncertain', async () => {
    const { warnings } = await importFile(service, await sheet({ n_pol: [12345] }));
    expect(warnings[0]).to.contain('may have lost leading zeros');
    expect(await statusOf({ n_pol: '012345' })).to.equal(404);
    await importFile(service, 'mcod,name\n0600101,Одна\n00600101,Другая', {}, 'lpus');
    expect((await importFile(service, await sheet({ lpu: [600101], enp: ENP }))).errors[0]).to.contain(
      'fits several ЛПУ',
    );
  });

  it('an ЕНП that Excel rounded in a number cell is an error, and a whole one works', async () => {
    expect((await importFile(service, await sheet({ enp: ['5.09999000000007E+15'] }))).errors[0]).to.contain(
      'only 15 digits',
    );
    await importFile(service, await sheet({ enp: [ENP], birthday: [25600 - 1462, 'm/d/yy'] }, { from1904: true }));
    expect(await statusOf({ n_pol: ENP })).to.equal(200);
  });

  it('two rows that disagree about one card are both reported, and two that agree are one card', async () => {
    const row = { mkab: card(10), enp: ENP };
    expect((await importCards(service, [row, { ...row, birthday: '1971-02-01' }])).errors).to.eql([
      '2 birthday: line 3 disagrees with this one about the same record',
      '3 birthday: line 2 disagrees with this one about the same record',
    ]);
    expect(await importCards(service, [row, { ...row, family: 'НОВИКОВА' }])).to.include({ added: 1, rejected: 0 });
  });

  it('a row whose cells have shifted is rejected, and lines are counted as an editor counts them', async () => {
    const { errors } = await importFile(
      service,
      `${HEADER},note\n${ROW},"two\nlines"\n\n500101,Нови,кова,Вера,1970-02-01,1,x\n`,
    );
    expect(errors).to.have.length(1);
    expect(errors[0]).to.match(/^5 : the row has 7 cells for 6 columns/);
  });

  const cut = (name) => readFileSync(fixture(name)).subarray(0, 1500);
  async function inflated() {
    const file = await zip({ 'xl/workbook.xml': '<workbook/>' });
    file.writeUInt32LE(LIMITS.unpackedBytes + 1, file.indexOf('PK\x01\x02') + 24);
    return file;
  }
  const twoSheets = () =>
    workbook(Object.fromEntries(['Взрослые', 'Дети'].map((name) => [name, [HEADER.split(','), ROW.split(',')]])));

  const BAD_FILES = {
    'an old XLS': [() => readFileSync(fixture('cards.xls')), /old XLS.*save it .* as XLSX or CSV/],
    'an empty file': [() => '', /empty/],
    'a cut XLSX': [() => cut('cards.xlsx'), /XLSX file is damaged/],
    'a cut DBF': [() => cut('cards.dbf'), /DBF file is damaged/],
    'a cut XML': [() => readFileSync(fixture('pers.xml')).subarray(0, 400), /XML file is damaged/],
    'XML with an entity': [
      () => '<!DOCTYPE a [<!ENTITY e SYSTEM "cards.csv">]><PERS_LIST><PERS><FAM>&e;</FAM></PERS></PERS_LIST>',
      /DOCTYPE/,
    ],
    'no header': [() => ROW, /No header row.*--columns/],
    'no ЛПУ column': [() => 'family,birthday,enp\nНовикова,1970-02-01,1', /--lpu/],
    'two columns for one field': [() => `${HEADER},ЕНП\n${ROW},1`, /"enp" and "ЕНП" both mean/],
    'an unclosed quote': [() => `${HEADER}\n${ROW}\n500101,"Новикова,Вера\n${ROW}`, /Line 3 has an unclosed quote/],
    'data on two sheets': [twoSheets, /Several sheets.*Взрослые, Дети/],
    'an endless row': [() => `${HEADER}\n${'я'.repeat(LIMITS.rowLength * 3)}`, /Line 2 is too long/],
    'a row of endless delimiters': [
      () => `${HEADER}\n${ROW}\n${','.repeat(LIMITS.rowLength * 3)}`,
      /Line 3 is too long/,
    ],
    'a workbook that unpacks past the limit': [inflated, /Unpacked.*1024 MB/],
  };
  for (const [name, [content, message]] of Object.entries(BAD_FILES)) {
    it(`${name} gets a message that names the cause`, async () => {
      expect((await failureOf(importFile(service, await content()))).message).to.match(message);
    });
  }

  it('one of two sheets can be chosen', async () => {
    expect(await importFile(service, await twoSheets(), { sheet: 'дети' })).to.include({ added: 1 });
  });

  it('a file past the size limit is refused unread', async () => {
    const path = scratchFile(HEADER);
    truncateSync(path, LIMITS.fileBytes + 1);
    expect((await failureOf(service.imports.fromFile(TESTER, 'cards', path, {}, SILENT))).message).to.contain(
      '2048 MB',
    );
  });
});
