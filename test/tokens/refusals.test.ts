import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { expectAsDocumented } from '../support/openapi';
import { card, CLOSED, DOCTOR, DOCTOR_DESK, person, SEMYONOV, TWINS, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';

// The vendor's six texts, to the letter.
const BAD_LPU = [400, '5002', 'Некорректный идентификатор ЛПУ'];
const BAD_APPLICATION = [403, '5096', 'Клиентское приложение с данным идентификатором не найдено'];
const ASK_REGISTRY = 'Обратитесь в регистратуру медицинского учреждения.';
const CARD_CLOSED = [403, '5096', `Ваша электронная медицинская карта закрыта. ${ASK_REGISTRY}`];
const NO_CARD = [404, '4001', `Ваша электронная медицинская карта отсутствует. ${ASK_REGISTRY}`];
const NO_POLICY = [404, '4001', 'По вашему полису и дате рождения не найдено ни одной медицинской карты.'];
const UNAVAILABLE = [500, '5097', 'Не удалось получить данные о медицинских картах пациента.'];
const invalid = (words) => [400, '4000', words, 'Validation'];
const forbidden = (words) => [403, '5096', words];

const application = (number) => ({ ClientApplication: `dddddddd-0000-4000-8000-00000000000${number}` });
const DESK = { ClientApplication: DOCTOR_DESK };
const EPGU = { epgu: 'true', birthday: '1983-05-02', f: 'Семёнов', n: 'Пётр' };

const REFUSALS = [
  ['a missing ЛПУ', SEMYONOV, { lpu: '' }, BAD_LPU, 'unknown_lpu'],
  ['a malformed ЛПУ', SEMYONOV, { lpu: '%E0%A4%00' }, BAD_LPU, 'unknown_lpu'],
  ['a МКОД without its leading zero', SEMYONOV, { lpu: '500201' }, BAD_LPU, 'unknown_lpu'],
  ["a doctor's malformed ЛПУ", { ...SEMYONOV, ...DOCTOR, userLpu: 'x' }, DESK, BAD_LPU, 'unknown_doctor_lpu'],
  ["a doctor's unknown ЛПУ", { ...SEMYONOV, ...DOCTOR, userLpu: card(2) }, DESK, BAD_LPU, 'unknown_doctor_lpu'],
  ['no complete set', { n_pol: SEMYONOV.n_pol, n_doc: '1' }, {}, invalid(/n_pol и birthday/), 'invalid_parameters'],
  ['a malformed СНИЛС', { snils: '123', birthday: '1983-05-02' }, {}, invalid(/snils.*11 цифр/), 'invalid_parameters'],
  ['a malformed card id', { mkab: '123', ...SEMYONOV }, {}, invalid(/mkab.*GUID/), 'invalid_parameters'],
  ['epgu without a birthday', { epgu: 'true', mkab: card(1) }, {}, invalid(/birthday/), 'invalid_parameters'],
  ['epgu without p', { ...EPGU, ...SEMYONOV }, {}, invalid(/не указано: p\./), 'invalid_parameters'],
  ['epgu without a number', { ...EPGU, p: '' }, {}, invalid(/snils и n_pol/), 'invalid_parameters'],
  ['epgu with no ФЭР rule', { epgu: '1', ...SEMYONOV }, { lpu: 'cod' }, invalid(/name/), 'invalid_parameters'],
  ["two of the doctor's three", { ...SEMYONOV, ...DOCTOR, login: '' }, DESK, invalid(/: login/), 'invalid_parameters'],
  ['no doctor where one is required', SEMYONOV, DESK, invalid(/userLpu, userGuid, login/), 'invalid_parameters'],
  [
    'a short userGuid',
    { ...SEMYONOV, ...DOCTOR, userGuid: DOCTOR.userGuid.slice(0, -1) },
    DESK,
    invalid(/userGuid/),
    'invalid_parameters',
  ],
  ['an unknown application', SEMYONOV, application(9), BAD_APPLICATION, 'unknown_application'],
  ['a malformed application', SEMYONOV, { ClientApplication: 'Internet' }, BAD_APPLICATION, 'unknown_application'],
  ['a disabled application', SEMYONOV, application(1), BAD_APPLICATION, 'disabled_application'],
  ['a forbidden method', SEMYONOV, application(2), forbidden(/способ/), 'method_forbidden'],
  ['a forbidden address', SEMYONOV, application(3), forbidden(/адрес/), 'address_forbidden'],
  ['a missing secret', SEMYONOV, application(4), forbidden(/ClientSecret/), 'wrong_secret'],
  ['a wrong secret', SEMYONOV, { ...application(4), ClientSecret: 'x' }, forbidden(/ClientSecret/), 'wrong_secret'],
  ["a doctor's token for Internet", { ...SEMYONOV, ...DOCTOR }, {}, forbidden(/врача/), 'doctor_forbidden'],
  ['only closed cards', CLOSED, {}, CARD_CLOSED, 'card_closed'],
  ['only closed cards in the region', CLOSED, { lpu: 'cod' }, CARD_CLOSED, 'card_closed'],
  ['a named card that is closed, beside an open one', { mkab: card(5) }, {}, CARD_CLOSED, 'card_closed'],
  ['a policy that finds nobody', WRONG_BIRTHDAY, {}, NO_POLICY, 'not_found'],
  ['a passport that finds nobody', { s_doc: '1', n_doc: '2' }, {}, NO_CARD, 'not_found'],
  ['a set that finds nobody, before one that would', { personguid: person(99), ...SEMYONOV }, {}, NO_CARD, 'not_found'],
  ['no card in the host', SEMYONOV, { lpu: '0500201' }, NO_CARD, 'no_card_in_host'],
  ['twins on one policy', TWINS, {}, NO_CARD, 'ambiguous'],
  ['the application before the ЛПУ', {}, { ...application(9), lpu: '1' }, BAD_APPLICATION, 'unknown_application'],
  ['the ЛПУ before the parameters', { birthday: 'x' }, { lpu: '1' }, BAD_LPU, 'unknown_lpu'],
];

function expectRefusal(response, [code, message_code, message, type = 'Error']) {
  const text = message instanceof RegExp && message.test(response.body.message) ? response.body.message : message;
  expect([response.status, response.body]).to.eql([code, { code, message: text, message_code, type }]);
  expect(response.get('Cache-Control')).to.equal('no-store');
  expectAsDocumented(response, '/auth/{lpuId}/token');
}

describe('refusals', () => {
  let service;
  perSuite(async () => {
    service = await startService();
    const settings = [
      { enabled: false },
      { methods: ['snils'] },
      { networks: ['192.0.2.0/24'] },
      { requiresSecret: true },
    ];
    for (const [index, chosen] of settings.entries()) {
      await service.application({ name: `App ${index}`, guid: application(index + 1).ClientApplication, ...chosen });
    }
  });

  for (const [name, query, options, refusal, reason] of REFUSALS) {
    it(`${name}: ${refusal[0]}, recorded as ${reason}`, async () => {
      const response = await service.token(query, options);
      expectRefusal(response, refusal);
      const row = { request_id: response.get('X-Request-Id'), outcome: 'refused', reason, jti: null };
      expect(await service.lastRow()).to.include(row);
    });
  }

  it('cards that cannot be read are an outage, never "not found"', async () => {
    const own = await startService();
    await own.sql('alter table cards rename to hidden');
    expectRefusal(await own.token(SEMYONOV), UNAVAILABLE);
    expect(await own.lastRow()).to.include({ outcome: 'failed', reason: 'unavailable' });
    await own.sql('alter table hidden rename to cards');
    expect((await own.token(SEMYONOV)).status).to.equal(200);
  });

  it('there is no token while the history cannot be written', async () => {
    const own = await startService();
    await own.sql('alter table issuance_history rename to hidden');
    expectRefusal(await own.token(SEMYONOV), UNAVAILABLE);
    await own.http.get('/health/ready').expect(503);
  });
});
