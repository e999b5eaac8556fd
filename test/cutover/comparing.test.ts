import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { MOST_COMPARING } from '../../app/cutover/comparer';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { tamper } from '../support/history';
import { importCards } from '../support/imports';
import { BRANCH, card, CLINIC, CLOSED, DOCTOR_DESK, person, SEMYONOV, TWINS, WRONG_BIRTHDAY } from '../support/sample';
import { CALL_CENTRE, refusal, startInFront } from './vendor';

const ORLOVA = { n_pol: '5099990000000045', birthday: '1990-12-31' };
const NO_GUIDS = { family: 'Безгуидова', name: 'Ия', birthday: '1961-02-03', enp: '5099990000000078', lpu: '500101' };
const ASKS_NO_GUIDS = { n_pol: NO_GUIDS.enp, birthday: NO_GUIDS.birthday };
const IN_CONFLICT = { lpu: '500101', personguid: person(20) };

describe("comparing the vendor's answer with ours", () => {
  let service;
  perSuite(async () => {
    service = await startInFront();
    await importCards(service, [NO_GUIDS]);
    await importCards(service, [
      { ...IN_CONFLICT, mkab: card(20), family: 'Одна', name: 'Анна', birthday: '1950-01-02', enp: '5099990000000086' },
      {
        ...IN_CONFLICT,
        mkab: card(21),
        family: 'Другой',
        name: 'Пётр',
        birthday: '1970-03-04',
        enp: '5099990000000094',
      },
    ]);
  });
  afterEach(() => (service.vendor.instead = undefined));

  const tokenFor =
    (mkab, lpu = CLINIC) =>
    (vendor) =>
      vendor.issue({ mkab }, lpu);
  const codFor = (personguid) => (vendor) => vendor.issue({ personguid });
  const withClaims = (claims) => () => [200, { token: jwt.sign(claims, 'another key') }];
  const COD = { lpu: 'cod' };
  const CASES = {
    'one card': [SEMYONOV, {}, undefined, 'same'],
    'one person': [SEMYONOV, COD, undefined, 'same'],
    'one status and code': [WRONG_BIRTHDAY, {}, undefined, 'same'],
    'one code under any name': [WRONG_BIRTHDAY, {}, () => [404, { errors: { n: '4001' } }], 'same'],
    'a card in braces, in JSON within a claim': [
      SEMYONOV,
      {},
      withClaims({ x: `{"y":"{${card(1).toUpperCase()}}"}` }),
      'same',
    ],
    'a ЦОД token that names a card of the person': [SEMYONOV, COD, withClaims({ cards: [card(1)] }), 'same'],
    'one code in a list': [WRONG_BIRTHDAY, {}, () => [404, [{ code: 4001 }, { code: 1 }]], 'same'],
    'one code beside a word for it': [WRONG_BIRTHDAY, {}, () => [404, { MessageCode: 'NotFound', Code: 4001 }], 'same'],
    "the patient's card beside a relative's": [SEMYONOV, {}, withClaims({ Parent: card(2), Child: card(1) }), 'same'],
    'a known card, and a person GUID that we lack': [
      SEMYONOV,
      COD,
      withClaims({ Mkab: card(1), Person: person(70) }),
      'same other_guid',
    ],
    "our card, and another person's GUID": [
      SEMYONOV,
      {},
      withClaims({ Mkab: card(1), Person: person(2) }),
      'same other_guid',
    ],
    "an unknown card in the layout's place, and ours elsewhere": [
      SEMYONOV,
      {},
      withClaims({ Patient: { Mkab: card(70) }, Other: card(1) }),
      'different_patient unknown_guid',
    ],
    'a token that is no JWT': [SEMYONOV, {}, () => [200, { token: 'opaque' }], 'not_compared vendor_unreadable'],
    "the patient's closed card": [ORLOVA, {}, undefined, 'different_card other_card'],
    'a card that we lack, of the same person': [
      SEMYONOV,
      {},
      withClaims({ Mkab: card(70), Who: person(1) }),
      'different_card unknown_guid',
    ],
    "another patient's card": [SEMYONOV, {}, tokenFor(card(2), BRANCH), 'different_patient other_person'],
    'another person': [SEMYONOV, COD, codFor(person(2)), 'different_patient other_person'],
    'the person and a stranger': [
      SEMYONOV,
      COD,
      withClaims({ a: person(1), b: card(2) }),
      'different_patient other_person',
    ],
    'an unknown card against a real one': [SEMYONOV, {}, tokenFor(card(70)), 'different_patient unknown_guid'],
    'an unknown person against a real one': [SEMYONOV, COD, codFor(person(70)), 'different_patient unknown_guid'],
    'a card that contradicts ours under one person GUID': [
      { mkab: card(20) },
      {},
      tokenFor(card(21)),
      'different_patient conflict',
    ],
    'an unknown card against a made-up one': [ASKS_NO_GUIDS, {}, tokenFor(card(70)), 'not_compared made_up'],
    'an unknown person against a made-up one': [ASKS_NO_GUIDS, COD, codFor(person(70)), 'not_compared made_up'],
    'a known card against a made-up one': [ASKS_NO_GUIDS, {}, tokenFor(card(1)), 'different_patient other_person'],
    'a token for a closed card': [CLOSED, {}, undefined, 'only_vendor card_closed'],
    'a token for one of twins': [TWINS, {}, undefined, 'only_vendor ambiguous'],
    'an application that we lack': [
      SEMYONOV,
      { ClientApplication: CALL_CENTRE },
      undefined,
      'only_vendor unknown_application',
    ],
    'a spelling that only we take': [
      { ...SEMYONOV, birthday: '02.05.1983' },
      {},
      undefined,
      'only_ours vendor_refused',
    ],
    'a refusal with status 200': [SEMYONOV, {}, () => [200, { message_code: 4001 }], 'only_ours vendor_refused'],
    'another code': [WRONG_BIRTHDAY, {}, () => refusal(404, 4002), 'different_refusal not_found'],
    'another status': [{}, {}, undefined, 'different_refusal invalid_parameters'],
    "the vendor's own failure": [SEMYONOV, {}, () => refusal(500, 5097), 'not_compared vendor_error'],
  };
  for (const [name, [query, options, instead, expected]] of Object.entries(CASES)) {
    it(`${name}: ${expected}`, async () => {
      service.vendor.instead = instead && (() => instead(service.vendor));
      const { result, cause } = (await service.ask(query, options)).compared;
      expect(`${result} ${cause}`.trim()).to.equal(expected);
    });
  }

  it("holds the caller's real secret against our settings", async () => {
    const { id } = await service.applications.find(DOCTOR_DESK);
    const secret = await service.applications.addSecret({ source: 'cli', name: 'tester' }, id);
    await service.configure(DOCTOR_DESK, { requiresSecret: true, doctor: 'allowed' });
    const causeWith = async (ClientSecret) =>
      (await service.ask(SEMYONOV, { ClientApplication: DOCTOR_DESK, ClientSecret })).compared.cause;
    expect([await causeWith('wrong'), await causeWith(secret)]).to.eql(['wrong_secret', '']);
  });

  it("keeps no name or GUID of the vendor's text", async () => {
    service.vendor.instead = () =>
      refusal(404, 4001, `Пациент Тайнова ЛЬВОВНА зоя, ${CALL_CENTRE}: нет МКАБ. Обратитесь`);
    const { compared } = await service.ask({ ...SEMYONOV, n: 'Зоя' });
    expect(compared.vendor_message).to.equal('Пациент … … …, …: нет МКАБ. Обратитесь');
  });

  it("never takes an application's or an ЛПУ's GUID for the patient's", async () => {
    service.vendor.instead = withClaims({ Patient: { From: CALL_CENTRE, At: card(90), Guid: card(70) } });
    await service.ask(SEMYONOV, { ClientApplication: CALL_CENTRE, lpu: card(90) });
    expect(await service.lastRow()).to.include({ card_guid: card(70), person_guid: null });
  });

  it("keeps the vendor's text without the number that it repeats", async () => {
    const { compared } = await service.ask({ ...SEMYONOV, birthday: '2.5.1983' });
    expect(compared).to.include({
      vendor_refusal: '404/4001',
      vendor_message: `Полис ${'*'.repeat(16)} не найден`,
      our_card: card(1),
    });
  });
});

describe('comparisons', () => {
  const tallyOf = async ({ cutover }) => (await cutover.standings('2000-01-01'))[0].tally;

  it('do not keep callers waiting, and are skipped and counted when too many wait', async () => {
    const service = await startInFront();
    const blocker = await service.db.bulk.transaction();
    await blocker.raw('lock table comparisons');
    for (let sent = 0; sent < MOST_COMPARING + 50; sent += 50) await times(50, () => service.token(SEMYONOV));
    await blocker.rollback();
    await service.cutover.idle();
    expect(await tallyOf(service)).to.include({ same: MOST_COMPARING, skipped: 50 });
  });

  it('go when their history rows do', async () => {
    const service = await startInFront();
    for (const patient of [CLOSED, SEMYONOV]) await service.ask(patient);
    await service.sql(
      `update comparisons set day = '2001-01-01' where id = 1; update comparison_days set day = '2001-01-01' where result <> 'same'`,
    );
    await service.cutover.results.prune();
    expect(await tallyOf(service)).to.include({ same: 1, only_vendor: 1 });
    await tamper(service, 'delete from issuance_history where id = 1');
    await service.cutover.results.prune();
    expect(await tallyOf(service)).to.include({ same: 1, only_vendor: 0 });
    expect(await service.sql('select result from comparisons')).to.eql([{ result: 'same' }]);
  });
});
