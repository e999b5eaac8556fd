import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { perSuite } from '../support/cleanup';
import { fixture } from '../support/files';
import { importFile, typedCard } from '../support/imports';
import { emptyRegistry } from '../support/people';
import { card, PETROVA } from '../support/sample';
import { startService } from '../support/service';

const SAMPLE = readFileSync(fixture('cards.csv'), 'utf8');
const [HEADER, ...ROWS] = SAMPLE.trim()
  .split(/\r?\n/)
  .map((line) => line.split(','));
const REGISTRY = `select guid, person_guid, lpu_id, birthday, closed, family_key, name_key, patronymic_key, numbers from cards order by guid`;

const text = (rows, delimiter = ',', end = '\n') => rows.map((cells) => cells.join(delimiter) + end).join('');
const headed = (names, rows = ROWS) => text([names.split(' '), ...rows], ';');
const changing = (column, change) =>
  text([HEADER, ...ROWS.map((row) => row.with(HEADER.indexOf(column), change(row[HEADER.indexOf(column)])))], ';');
const dates = (pattern) => changing('birthday', (day) => day.replace(/(\d+)-(\d+)-(\d+)/, pattern));
const joined = (sign) =>
  ROWS.map(([mkab, lpu, who, f, n, p, day, sPol, nPol, enp, snils, sDoc, nDoc, closed]) => {
    const pair = (series, number) => (number ? series + sign + number : '');
    return [mkab, lpu, who, `${f} ${n} ${p}`, day, pair(sPol, nPol), enp, snils, pair(sDoc, nDoc), closed];
  });

const SAME_REGISTRY = {
  'semicolons and CRLF': [text([HEADER, ...ROWS], ';', '\r\n')],
  'tabs and CR': [text([HEADER, ...ROWS], '\t', '\r')],
  'every cell quoted': [text([HEADER, ...ROWS].map((row) => row.map((cell) => `"${cell}"`)))],
  'no last line end': [SAMPLE.trim()],
  'UTF-8 with a BOM': [`\uFEFF${SAMPLE}`],
  'UTF-16LE with a BOM': [iconv.encode(SAMPLE, 'utf-16le', { addBOM: true })],
  'UTF-16BE with no BOM': [iconv.encode(SAMPLE, 'utf-16be')],
  'windows-1251': [iconv.encode(SAMPLE, 'windows-1251')],
  cp866: [iconv.encode(SAMPLE, 'cp866')],
  'an encoding that the user names': [iconv.encode(SAMPLE, 'iso-8859-5'), { encoding: 'iso-8859-5' }],
  'titles, empty rows and a total': [
    `Список пациентов, на 15.01.2026\n\n${SAMPLE.replaceAll('\n', '\n,,,\n\n')}Итого: 9\n`,
  ],
  "Excel's sep= line": [`sep=;\n${text([HEADER, ...ROWS], ';')}`],
  'NULL for empty': [text([HEADER, ...ROWS.map((row) => row.map((cell) => cell || 'NULL'))])],
  'spaces around values': [text([HEADER, ...ROWS], ' ; ')],
  'columns in another order': [text([HEADER, ...ROWS].map((row) => row.toReversed()))],
  "a clinic system's headings": [
    headed('UGUID MCOD PersonGuid FAMILY NAME OT DATE_BD S_POL N_POL ENP SS S_DOC N_DOC isClosed'),
  ],
  "a fund's headings": [headed('uguid CODE_MO МИП FAM IM OT DR SPOLIS NPOLIS ЕНП snils DOCSER DOCNUM closed')],
  'Russian headings': [
    headed(
      'МКАБ ИД_МО МИП фамилия ИМЯ Отчество Дата_рождения Серия_полиса Номер_полиса енп СНИЛС Серия_паспорта Номер_паспорта Закрыта',
    ),
  ],
  'names and numbers in one cell, with №': [
    headed('UGUID МКОД МИП ФИО DR ИД_полиса ЕНП СНИЛС Ном_УДЛ closed', joined(' № ')),
  ],
  'names and numbers in one cell, with a space': [
    headed('UGUID МКОД МИП Пациент DR SN_POL ЕНП СНИЛС УДЛ closed', joined(' ')),
  ],
  "a doctor's СНИЛС in a column of its own": [
    text([['СНИЛС_врача', ...HEADER], ...ROWS.map((row) => ['11223344595', ...row])]),
  ],
  'no header, and columns mapped by number': [
    text(ROWS),
    { noHeader: true, columns: Object.fromEntries(HEADER.map((name, at) => [at + 1, name])) },
  ],
  'a heading mapped by hand': [SAMPLE.replace('birthday', 'Родился'), { columns: { родился: 'birthday' } }],
  'dotted dates with a time': [dates('$3.$2.$1 0:00:00')],
  'dates with no separators': [dates('$1$2$3')],
  'slashed dates, day first': [dates('$3/$2/$1')],
  'slashed dates, month first': [dates('$2/$3/$1')],
  'да and нет': [changing('closed', (flag) => (flag === '1' ? 'Да' : 'нет'))],
  'true and false': [changing('closed', (flag) => String(flag === '1').toUpperCase())],
  'СНИЛС with separators': [changing('snils', (snils) => snils.replace(/(...)(...)(...)/, '$1-$2-$3 '))],
  'a МКОД that lost its zero': [changing('lpu', (mcod) => String(Number(mcod)))],
  'XLSX with a title, date cells and number cells': [readFileSync(fixture('cards.xlsx'))],
  'DBF in cp866 with no code page and a deleted record': [readFileSync(fixture('cards.dbf'))],
};

describe('the sample registry, saved as people save it', () => {
  let service, expected;
  perSuite(async () => {
    service = await startService();
    expected = await service.sql(REGISTRY);
  });

  for (const [name, [content, options]] of Object.entries(SAME_REGISTRY)) {
    it(name, async () => {
      await emptyRegistry(service);
      expect(await importFile(service, content, options)).to.deep.include({ errors: [], rows: 9, added: 9 });
      expect(await service.sql(REGISTRY)).to.eql(expected);
      expect((await service.token(PETROVA)).claims.Patient.Mkab).to.equal(card(2));
    });
  }
});

describe("the insurance funds' XML", () => {
  it("PERS_LIST gives people, and a parent's data are not taken for the child's", async () => {
    const service = await startService();
    const file = readFileSync(fixture('pers.xml'));
    expect(await importFile(service, file, { lpu: '500101' })).to.include({ added: 2 });
    const mother = await service.token({ snils: '11223344595', birthday: '1970-02-01' });
    const child = await service.token({ s_doc: '11-МЮ', n_doc: '000802' });
    expect(await typedCard(service, mother.claims.Patient.Mkab)).to.nested.include({
      name: 'Вера',
      'document[0].number': '000801',
    });
    expect(await typedCard(service, child.claims.Patient.Mkab)).to.include({
      name: 'Глеб',
      birthday: '2025-06-07',
    });
    expect(await importFile(service, file, { lpu: '500101' })).to.include({ unchanged: 2 });
  });

  it('F003 and F032 give ЛПУ, each a host of its own', async () => {
    const service = await startService();
    for (const name of ['f003.xml', 'f032.xml']) await importFile(service, readFileSync(fixture(name)), {}, 'lpus');
    const lpus = await service.lpus.load();
    expect(lpus.find('500401')).to.include({ name: 'Лесная больница', host: null });
    expect(lpus.find('500402')).to.include({ name: 'Озёрная амбулатория' });
    await importFile(service, readFileSync(fixture('pers.xml')), { lpu: '500401' });
    const query = { snils: '11223344595', birthday: '1970-02-01' };
    expect((await service.token(query, { lpu: '500401' })).status).to.equal(200);
    expect((await service.token(query, { lpu: '500402' })).status).to.equal(404);
  });
});
