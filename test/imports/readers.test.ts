import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { LIMITS } from '../../app/imports/limits';
import { defer } from '../support/cleanup';
import { fixture, scratchFile, scratchFolder } from '../support/files';
import { failureOf } from '../support/wait';
import { openTableFile } from '../../app/imports/readers/open';
import { dbf } from './dbf';
import { ANNA, cardsIn, ENP, HEADING, lines, read, ROW } from './reading';
import { workbook, zip } from './workbook';

const CSV = lines(HEADING, ROW);
const CASES = readFileSync(fixture('files/21-billing-H.xml'));
const person = (more = `<ENP>${ENP}</ENP>`) =>
  `<PERS_LIST><PERS><FAM>Петрова</FAM><IM>Анна</IM><DR>1981-04-01</DR>${more}</PERS></PERS_LIST>`;
const sheet = (enp, options?) =>
  workbook({ Лист1: [HEADING.split(';'), ['Петрова', 'Анна', '01.04.1981', enp]] }, options);
const table = (...more) =>
  dbf([['FAM', 'C', 10, 'Петрова'], ['IM', 'C', 10, 'Анна'], ['DR', 'D', 8, '19810401'], ...more]);
const refusalOf = async (content) => (await failureOf(read(await content))).message;

describe('archives', () => {
  const PACKED = {
    'CSV in gzip': () => gzipSync(CSV),
    'DBF in gzip': () => gzipSync(table(['ENP', 'C', 16, ENP])),
    'CSV in ZIP, with a signature, a note and what macOS adds': () =>
      zip({ 'список.csv': CSV, 'список.csv.sig': '0\x01', 'readme.txt': 'Привет', '__MACOSX/._список.csv': CSV }),
    'a billing pair in ZIP': () => zip({ 'HM1.xml': CASES, 'LM1.xml': person() }),
    'XLSX in ZIP in ZIP': async () => zip({ 'inner.zip': await zip({ 'book.xlsx': await sheet(ENP) }) }),
  };
  for (const [name, content] of Object.entries(PACKED)) {
    it(`${name} is read`, async () => expect(await cardsIn(await content())).to.eql([ANNA]));
  }

  it('of two files with patients, one has to be chosen', async () => {
    const both = await zip({ 'a/взрослые.csv': lines(HEADING, ROW, ROW), 'дети.csv': CSV });
    expect(await refusalOf(both)).to.match(/взрослые.csv, дети.csv.*--sheet/);
    expect(await cardsIn(both, { sheet: 'Дети.csv' })).to.eql([ANNA]);
  });

  it('nothing unpacked stays on disk, whether the archive was read or refused', async () => {
    const [good, bad] = [scratchFile(gzipSync(CSV)), scratchFile(await zip({ 'a.csv': CSV, 'b.xml': '<PERS>' }))];
    const [before, folder] = [process.env.TMPDIR, scratchFolder()];
    defer(() => (before ? (process.env.TMPDIR = before) : delete process.env.TMPDIR));
    process.env.TMPDIR = folder;
    const source = await openTableFile(good, undefined);
    expect(readdirSync(folder)).to.have.length(1);
    await source.close();
    await failureOf(openTableFile(bad, undefined));
    expect(readdirSync(folder)).to.eql([]);
  });
});

describe('a file that cannot be read gets a message that says what it is', () => {
  async function tampered(offset, change) {
    const file = await zip({ 'cards.csv': CSV });
    const at = file.indexOf('PK\x01\x02') + offset;
    file.writeUInt32LE(change(file.readUInt32LE(at)) >>> 0, at);
    return file;
  }
  const FILES = {
    'a cut gzip': [() => gzipSync(CSV).subarray(0, -6), /gzip file is damaged or cut short/],
    'a cut ZIP': [async () => (await zip({ 'a.csv': CSV })).subarray(0, -30), /ZIP file is damaged or cut short/],
    'a ZIP with a wrong checksum': [() => tampered(16, (sum) => sum ^ 1), /checksum of cards.csv/],
    'a ZIP with a password': [() => tampered(8, (flags) => flags | 1), /password/],
    'a ZIP that unpacks past the limit': [() => tampered(24, () => LIMITS.fileBytes + 1), /Unpacked.*2048 MB/],
    'archives nested too deep': [() => gzipSync(gzipSync(gzipSync(CSV))), /nested deeper/],
    'an archive with nothing but a signature': [() => zip({ 'a.sig': '0' }), /no file with data/],
    'a RAR': [() => 'Rar!\x1A\x07\0', /RAR archive.*unpack/],
    'a PDF': [() => '%PDF-1.7', /PDF document/],
    JSON: [() => '[{"family":"Петрова"}]', /This is JSON/],
    'an OpenDocument sheet': [() => zip({ mimetype: 'x', 'content.xml': '<a/>' }), /OpenDocument.*save it as XLSX/],
    'a web page with a DOCTYPE': [() => '<!DOCTYPE html>\n<title>Список</title>', /web page \(HTML\)/],
    'a bare HTML table': [() => iconv.encode('<TABLE><TR><TD>Я', 'windows-1251'), /web page \(HTML\)/],
    "Excel 2003's XML": [() => '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>', /Spreadsheet 2003/],
    'the cases of a bill, packed alone': [() => zip({ 'HM1.xml': CASES }), /cases file.*begins with L/],
  };
  for (const [name, [content, message]] of Object.entries(FILES)) {
    it(name, async () => expect(await refusalOf(content())).to.match(message));
  }
});

describe('a value that could not be read is never taken for an empty one', () => {
  const UNREADABLE = {
    'a formula with no value': [() => sheet({ xml: '<c t="str"><f>A1</f></c>' }), /no saved value/],
    'a formula with a stand-in 0': [
      () => sheet({ xml: '<c><f>A1</f><v>0</v></c>' }, { recalculate: true }),
      /no saved value/,
    ],
    'a shared text that is not there': [() => sheet({ xml: '<c t="s"><v>7</v></c>' }), /text that the workbook lacks/],
    'a DBF memo without its file': [() => table(['ENP', 'M', 10, '1']), /memo file/],
    'a DBF field of an unknown type': [() => table(['ENP', 'Q', 16, ENP]), /unknown type/],
    'a DBF number that did not fit': [() => table(['ENP', 'N', 10, '*'.repeat(10)]), /did not fit/],
    'an XML element with elements in it': [() => person(`<ENP><N>${ENP}</N></ENP>`), /other elements/],
    'an XML element with its value in an attribute': [() => person(`<ENP value="${ENP}"/>`), /attributes/],
    'an XML element given twice': [() => person(`<ENP>${ENP}</ENP><ENP>1</ENP>`), /repeated/],
  };
  for (const [name, [content, cause]] of Object.entries(UNREADABLE)) {
    it(`${name} is an error`, async () => {
      expect((await cardsIn(await content()))[0].errors[0])
        .to.match(cause)
        .and.match(/^enp/);
    });
  }

  it('but a formula that gave an empty text, a nil element and a NULL in a DBF are empty', async () => {
    const files = [
      await sheet({ xml: '<c t="str"><f>""</f><v></v></c>' }),
      person('<ENP xsi:nil="true"/>'),
      table(['ENP', 'C', 16, ENP, 2], ['_NullFlags', '0', 1, [1]]),
    ];
    for (const file of files) expect(await cardsIn(file)).to.eql([{ ...ANNA, enp: '' }]);
  });

  it('a cell that is merged down several rows has its value in each', async () => {
    const rows = [
      HEADING.split(';'),
      ROW.split(';'),
      ['', ...ROW.split(';').slice(1)],
      ['', ...ROW.split(';').slice(1)],
    ];
    const cards = await cardsIn(await workbook({ Лист1: rows }, { merges: ['A2:A3'] }));
    expect(cards).to.eql([ANNA, ANNA, { ...ANNA, family: '' }]);
  });

  it('and it does no harm in a column that is ignored', async () => {
    expect(await cardsIn(table(['ENP', 'C', 16, ENP], ['NOTE', 'M', 10, '1']))).to.eql([ANNA]);
  });

  it('a FoxPro Varchar that is shorter than its field is read to its length', async () => {
    const varchar = ['ENP', 'V', 20, [...Buffer.from(`${ENP}999`), 16]];
    expect(await cardsIn(table(['NOTE', 'C', 1, '', 2], varchar, ['_NullFlags', '0', 1, [0b10]]))).to.eql([ANNA]);
  });
});

describe('text files', () => {
  it('the row limit counts characters, not bytes', async () => {
    const padded = (length) => lines(`${HEADING};Заметка`, `${ROW};`.padEnd(length, 'я'));
    expect(await cardsIn(padded(LIMITS.rowLength))).to.eql([ANNA]);
    expect(await refusalOf(padded(LIMITS.rowLength + 1))).to.match(/Line 2 is too long/);
  });

  it('capitals with one Ё are told in each code page', async () => {
    const text = lines(HEADING.toUpperCase(), `СЕМЁНОВА;АННА;01.04.1981;${ENP}`, ...Array(50).fill(ROW.toUpperCase()));
    for (const encoding of ['cp866', 'windows-1251', 'koi8-r', 'maccyrillic']) {
      expect((await cardsIn(iconv.encode(text, encoding)))[0].family, encoding).to.equal('СЕМЁНОВА');
    }
  });

  it("many of bcp's empty strings do not make a file look binary", async () => {
    const rows = Array(20).fill(`${ROW.replaceAll(';', '\t')}\t\0\t\0`);
    expect(await cardsIn(lines('FAM\tIM\tDR\tENP\tOT\tSPOLIS', ...rows))).to.have.length(20);
  });

  it('spaces around a quoted cell are not part of it', async () => {
    const names = async (...rows) =>
      (await read(lines('mcod;name', ...rows), {}, 'lpus')).records.map(({ values }) => values.name);
    expect(await names('500103; "ООО ""Лютик""; филиал" ')).to.eql(['ООО "Лютик"; филиал']);
    expect(await names('500103; "Лютик; филиал"', '500104;"Ромашка" № 7')).to.eql(['Лютик; филиал', '"Ромашка" № 7']);
  });

  it('lines are counted through a long file in which only some cells are quoted', async () => {
    const plain = Array(600).fill(`${ROW};`);
    const note = `${ROW};"${'строка\r\n'.repeat(3000)}"`;
    const { records } = await read(lines(`${HEADING};Заметка`, ...plain, note, ...plain));
    expect([records.length, records[601].line, records.at(-1).line]).to.eql([1201, 3603, 4202]);
  });

  it('quotes that a name has left unescaped are kept', async () => {
    const { records } = await read(lines('mcod;name', '500103;"Ромашка" № 7', '500104;ООО "Лютик"'), {}, 'lpus');
    expect(records.map(({ values }) => values.name)).to.eql(['"Ромашка" № 7', 'ООО "Лютик"']);
  });
});
