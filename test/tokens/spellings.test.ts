import { expect } from 'chai';
import iconv from 'iconv-lite';
import { perSuite } from '../support/cleanup';
import { newDatabase } from '../support/database';
import { addCards } from '../support/imports';
import { startServer } from '../support/processes';
import { card, CLINIC, person, PETROVA, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

const ZERO_GUID = '00000000-0000-0000-0000-000000000000';
const SNILS = { snils: '90010020194', birthday: SEMYONOV.birthday };
const EPGU = { ...SNILS, epgu: 'true', f: 'Семёнов', n: 'Пётр', p: 'Андреевич' };
const DATES = [
  ...['1983-05-02', '02.05.1983', '2.5.1983', '19830502', '1983-05-02T00:00:00', '1983-05-02T23:59:59.999Z'],
  ...['1983-05-02T00:00:00+14:00', '1983-05-02T00:00:00 03:00', '1983-05-02T23:00:00-11:00', '02.05.1983 0:00:00'],
  ...['19830502T000000', '1983-05-02+04:00', '1983-05-01T20:00:00.000Z', '02.05.1983 12:00:00\u202fAM'],
];

describe('spellings that mean the same', () => {
  let service;
  perSuite(async () => {
    service = await startService({ THROTTLE_PER_IDENTIFIER: '0' });
    await addCards(service, [
      { mkab: card(20), s_pol: '770000', n_pol: '1234567890', birthday: '0001-01-01', snils: '11223344500' },
      { mkab: card(21), s_doc: 'XVII-МЮ', n_doc: '000700' },
      { mkab: card(22), s_doc: 'LC-МЮ', n_doc: '000700' },
    ]);
  });

  async function expectCard(number, queries, options?) {
    for (const query of queries) {
      const { claims, body } = await service.token(query, options);
      expect(claims?.Patient.Mkab, `${JSON.stringify(query)}: ${body.message}`).to.equal(card(number));
    }
  }

  async function expectRefusal(status, query, words = '') {
    const { body } = await service.token(query);
    expect(body.code, JSON.stringify(query)).to.equal(status);
    expect(body.message).to.contain(words);
  }

  const varying = (base, name, values) => values.map((value) => ({ ...base, [name]: value }));

  it('an empty, blank, all-zero, null or undefined value is absent', async () => {
    const passport = { s_doc: '4605', n_doc: '000101' };
    await expectCard(1, [
      ...varying(SEMYONOV, 'mkab', ['', '  ', ZERO_GUID, 'null', 'undefined']),
      ...varying(SEMYONOV, 'userLpu', ['', ZERO_GUID, 'null']),
      ...varying(SNILS, 'n_pol', ['', ' ', 'null', 'undefined', 'None', 'б/н', '0000000000000000']),
      ...varying(SEMYONOV, 'personguid', ['None', '11111111-1111-1111-1111-111111111111']),
      ...varying({ ...passport, birthday: '2000-01-01' }, 'snils', ['000-000-000 00', 'null']),
      ...varying({ ...passport, n_pol: '1' }, 'birthday', ['null', 'undefined', ' ']),
    ]);
  });

  it('a GUID may be in any case, in braces or without hyphens', async () => {
    const spell = (guid) => [guid.toUpperCase(), `{${guid}}`, guid.replaceAll('-', '')];
    await expectCard(1, [...varying({}, 'mkab', spell(card(1))), ...varying({}, 'personguid', spell(person(1)))]);
    for (const lpu of spell(CLINIC)) await expectCard(1, [SEMYONOV], { lpu: encodeURIComponent(lpu) });
  });

  it('a date is the calendar day as written', () => expectCard(1, varying(SEMYONOV, 'birthday', DATES)));

  it('0001-01-01 is a date, and other faults of a date are named', async () => {
    await expectCard(20, [{ snils: '11223344500', birthday: '0001-01-01' }]);
    await expectRefusal(400, { ...SEMYONOV, birthday: '1990-02-30' }, 'такого дня нет');
    await expectRefusal(400, { ...SEMYONOV, birthday: '02.05.83' }, 'двумя цифрами');
    await expectRefusal(400, { ...SEMYONOV, birthday: '05/02/1983' }, 'косой чертой');
  });

  it("a policy's series and number are compared joined, with Latin look-alikes as Cyrillic", async () => {
    await expectCard(2, [
      ...varying(PETROVA, 's_pol', ['вм', 'BM', 'В-М', 'ВМ №']),
      ...varying({ birthday: PETROVA.birthday }, 'n_pol', ['ВМ012345', 'bm № 012-345']),
    ]);
    await expectRefusal(404, { ...PETROVA, n_pol: '12345' });
  });

  it('a series beside 16 digits is ignored, and no check digit gates a look-up', async () => {
    await expectCard(1, [{ ...SEMYONOV, s_pol: 'ЕП', n_pol: '5099 9900 0000 0011' }]);
    await expectCard(20, [{ n_pol: '7700001234567890', birthday: '01.01.0001' }]);
  });

  it('a СНИЛС may have any separators', () =>
    expectCard(1, varying(SNILS, 'snils', ['900-100-201 94', '900 100 201-94', '900.100.201.94'])));

  it("a document is read without spaces or hyphens, and a certificate's numeral as a Russian keyboard types it", async () => {
    await expectCard(1, varying({ n_doc: '000 101' }, 's_doc', ['4605', '46-05']));
    await expectCard(8, varying({ n_doc: '000601' }, 's_doc', ['iv-аб', '1У АБ', 'IVАБ']));
    await expectCard(21, varying({ n_doc: '000700' }, 's_doc', ['ХУП-МЮ', 'ХУ11-МЮ', 'xvii mю']));
    await expectCard(22, [{ s_doc: 'ЛС-МЮ', n_doc: '000700' }]);
  });

  it('a name may differ in case, ё, Unicode form, look-alikes and what stands between its parts', async () => {
    await expectCard(1, varying(EPGU, 'f', ['СЕМЕНОВ', 'Семёнов'.normalize('NFD'), 'Cемeнoв', ' семёнов ']));
    const petrova = { ...PETROVA, epgu: '1', name: 'Анна', patronymic: 'Сергеевна' };
    await expectCard(2, varying(petrova, 'family', ['Петрова Водкина', 'Петрова–Водкина', 'ПетроваВодкина']));
  });

  it('a name is found with any apostrophe or none, and without the stress mark that its card has', async () => {
    const nina = { name: 'Нина', patronymic: 'Олеговна', birthday: '1961-01-02' };
    await addCards(service, [
      { ...nina, mkab: card(23), family: "Д'Арко", enp: '5099980000000319' },
      { ...nina, mkab: card(24), family: 'Ли\u0301пкина', enp: '5099980000000327' },
    ]);
    const asked = { ...nina, epgu: 'true' };
    await expectCard(23, varying({ ...asked, n_pol: '5099980000000319' }, 'f', ['Д‘Арко', 'ДАрко']));
    await expectCard(24, [{ ...asked, n_pol: '5099980000000327', f: 'Липкина' }]);
  });

  it('Й is not И', () => expectRefusal(404, { ...EPGU, p: 'Андреевйч' }));

  it('a patronymic of НЕТ, dashes or nothing is none, and fits nobody who has one', async () => {
    const nguyen = { epgu: 'true', f: 'Нгуен', n: 'Лан', snils: '90010020598', birthday: '1975-05-11' };
    await expectCard(7, varying(nguyen, 'p', ['', 'нет', '-', '—-']), { lpu: '0500201' });
    await expectRefusal(404, { ...EPGU, p: '' });
  });

  it('a flag is true or 1, false or 0, in any case', async () => {
    for (const epgu of ['TRUE', 'True', '1']) await expectRefusal(404, { ...EPGU, epgu, f: 'Другов' });
    await expectCard(1, varying({ ...EPGU, f: 'Другов' }, 'epgu', ['False', '0']));
    await expectRefusal(400, { ...EPGU, epgu: 'yes' }, 'epgu');
  });

  it('a query may be percent-encoded in windows-1251', async () => {
    const encode = (text) => iconv.encode(text, 'windows-1251').toString('hex').replace(/../g, '%$&');
    const query = Object.entries({ ...EPGU, login: 'Врач' }).map(([name, value]) => `${name}=${encode(value)}`);
    expect((await service.token(query.join('&'))).claims).to.include({ login: 'Врач' });
  });

  it('a query may be encoded as %uXXXX, as older .NET clients do', async () => {
    const query = Object.entries({ ...EPGU, login: 'Врач 😀' }).map(([name, value]) => `${name}=${escape(value)}`);
    expect((await service.token(query.join('&'))).claims).to.include({ login: 'Врач 😀' });
    await expectRefusal(400, `${new URLSearchParams(SEMYONOV)}&login=%u0000`, 'управляющие');
  });

  it('a number, name or date that was encoded twice is refused in those words', async () => {
    const twice = (base, name, value = base[name]) => ({ ...base, [name]: encodeURIComponent(value) });
    const queries = [
      twice(EPGU, 'f'),
      twice(EPGU, 'p'),
      twice(PETROVA, 's_pol'),
      twice(SEMYONOV, 'n_pol', '5099 9900 0000 0011'),
      twice(SEMYONOV, 'birthday', '1983-05-02T00:00:00'),
      twice(SNILS, 'snils', '900-100-201 94'),
      twice({ n_doc: '000601' }, 's_doc', 'IV-АБ'),
      { ...EPGU, n: escape(EPGU.n) },
      { ...SEMYONOV, n_pol: '5099+9900+0000+0011' },
    ];
    for (const query of queries) await expectRefusal(400, query, 'закодировано дважды');
  });

  it('a value encoded twice does no harm where it is not needed', () =>
    expectCard(1, [{ ...SEMYONOV, s_pol: '%D0%95%D0%9F', f: '%D0%90', login: '100%25' }]));

  it('doubled slashes in the path count as one', async () => {
    const ask = (path) => service.http.get(path).query(SEMYONOV);
    for (const path of ['//auth/500101/token', '/api//v2//auth//500101//token//', '/api/v2//auth/cod//token']) {
      expect((await ask(path)).status, path).to.equal(200);
    }
    expect((await ask('//auth///token')).body.message_code).to.equal('5002');
  });

  it('paths and parameter names may be in any case, and unknown parameters are ignored', async () => {
    const query = `N_POL=${SEMYONOV.n_pol}&BirthDay=1983-05-02&_=${'x'.repeat(999)}&__proto__=1&constructor=%00`;
    for (const path of ['/API/V2/Auth/500101/Token', '/AUTH/COD/TOKEN/']) {
      expect((await service.http.get(`${path}?${query}`)).status).to.equal(200);
    }
  });

  it('a parameter may be repeated only with the same value, and has limits', async () => {
    const query = new URLSearchParams(SEMYONOV).toString();
    await expectCard(1, [`${query}&Birthday=02.05.1983`, { ...SEMYONOV, login: 'я'.repeat(256) }]);
    await expectRefusal(400, `${query}&birthday=1983-05-03`, 'дважды');
    await expectRefusal(400, `${query}&f=Иванов&family=Петров`, 'дважды');
    await expectRefusal(400, { ...SEMYONOV, login: 'я'.repeat(257) }, '256');
    for (const login of ['a\0b', 'a\r\nb']) await expectRefusal(400, { ...SEMYONOV, login }, 'управляющие');
  });

  for (const TZ of ['Pacific/Kiritimati', 'America/Adak']) {
    it(`dates mean the same on a server in ${TZ}`, async () => {
      const server = await startServer({
        ...(await newDatabase()),
        TZ,
        PGOPTIONS: `-c timezone=${TZ} -c datestyle=german`,
      });
      for (const birthday of DATES)
        expect((await server.token({ ...SEMYONOV, birthday })).status, birthday).to.equal(200);
      for (const birthday of ['1983-05-01', '1983-05-03']) {
        expect((await server.token({ ...SEMYONOV, birthday })).status).to.equal(404);
      }
    });
  }
});
