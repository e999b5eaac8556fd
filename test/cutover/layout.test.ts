import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { WHOLE_REGION } from '../../app/access/scope';
import { layoutText, parseLayout } from '../../app/tokens/layout/check';
import { DEFAULT_LAYOUT } from '../../app/tokens/layout/layout';
import { TESTER } from '../support/database';
import {
  card,
  CLINIC,
  DOCTOR,
  DOCTOR_DESK,
  HOSPITAL,
  person,
  PETROVA,
  SEMYONOV,
  WRONG_BIRTHDAY,
} from '../support/sample';
import { startService } from '../support/service';
import { CALL_CENTRE, startInFront, VENDOR_KEY, verifyAsVendorsClient } from './vendor';

const AS_DOCTOR = { ClientApplication: DOCTOR_DESK };
const BY_DOCTOR = { ...DOCTOR, userLpu: HOSPITAL };

async function use({ tokens }, layout) {
  await tokens.layouts.set(TESTER, parseLayout(layoutText(layout)));
  await tokens.referenceData.refresh();
}

async function sendTraffic({ ask }) {
  for (const lpu of [CLINIC, 'cod']) {
    for (const number of [1, 2, 6, 8]) {
      await ask({ mkab: card(number), ...(number === 2 && { login: 'kiosk1' }) }, { lpu });
      await ask({ mkab: card(number), ...BY_DOCTOR }, { lpu, ...AS_DOCTOR });
    }
  }
  for (const birthday of ['1983-05-03', '1983-05-04']) await ask({ ...SEMYONOV, birthday });
  await ask(SEMYONOV, { lpu: '999999' });
}

describe('the default layout', () => {
  it('gives the bytes that a token and a refusal have always had', async () => {
    const { token } = await startService();
    const { body, claims } = await token({ ...SEMYONOV, ...DOCTOR }, AS_DOCTOR);
    expect(Buffer.from(body.token.split('.')[1], 'base64url').toString()).to.equal(
      `{"Patient":{"Lpu":"${CLINIC}","Mkab":"${card(1)}"},"TokenBeginLifeTime":"${body.tokenBeginLifeTime}",` +
        `"TokenEndLifeTime":"${body.tokenEndLifeTime}","login":"hirurg","authSource":"DoctorDesk","privilege":false,` +
        `"tokenType":"LpuToken","userLpu":"${CLINIC}","userGuid":"${DOCTOR.userGuid}",` +
        `"iat":${claims.iat},"exp":${claims.iat + 600},"jti":"${claims.jti}","iss":"lpu-auth"}`,
    );
    expect((await token(SEMYONOV, { lpu: '1' })).text).to.equal(
      '{"code":400,"message":"Некорректный идентификатор ЛПУ","message_code":"5002","type":"Error"}',
    );
  });
});

describe('a layout that is wrong is refused with the place and the cause', () => {
  const changed = (part, fields) => layoutText({ ...DEFAULT_LAYOUT, [part]: { ...DEFAULT_LAYOUT[part], ...fields } });
  const WRONG = [
    ['{\n"lpuToken": {,}}', /not JSON.*line 2/],
    ['[]', /exactly these parts/],
    ['{}', /^lpuToken: a layout is an object with exactly/],
    [layoutText({ ...DEFAULT_LAYOUT, lpu: {} }), /^lpu: /],
    [
      changed('lpuToken', { Patient: { Mkab: '$card', Born: '$birthday' } }),
      /^lpuToken.Patient.Born: there is no value \$birthday/,
    ],
    [changed('codToken', { list: [1, '$lpu'] }), /^codToken.list.1: there is no value \$lpu/],
    [changed('refusal', { who: '$person' }), /^refusal.who: there is no value/],
    [changed('doctor', { id: '$doctor:lower' }), /^doctor.id: the value has no form "lower"; it has: upper/],
    [changed('doctor', { id: '$doctor:constructor' }), /^doctor.id: the value has no form/],
    [changed('lpuToken', { exp: '$end' }), /^lpuToken.exp: iat, exp, jti and iss/],
    [changed('doctor', { nbf: '$begin' }), /^doctor.nbf: only/],
    [changed('lpuToken', { Patient: { Mkab: card(1) } }), /^lpuToken: the token has to name its patient/],
    [changed('codToken', { Patient: '$card' }), /^codToken: the token has to name its patient/],
    [changed('doctor', { Patient: '$doctor' }), /^doctor: .*names the patient/],
    [changed('lpuToken', { snils: '900-100-201 94' }), /^lpuToken.snils: .*date or a number/],
    [changed('lpuToken', { constructor: 1 }), /^lpuToken.constructor: this name is reserved/],
    [changed('lpuToken', { a: [[[[[[1]]]]]] }), /nested too deeply/],
    [changed('lpuToken', { a: 'x'.repeat(8000) }), /longer than 8000/],
  ];
  for (const [text, expected] of WRONG)
    it(`${expected.source}`, () => expect(() => parseLayout(text)).to.throw(expected));
});

describe('the proposed layout', () => {
  it('places what is always there, and lists what it cannot explain', async () => {
    const service = await startInFront();
    await sendTraffic(service);
    const { layout, parts, key } = await service.cutover.formats();
    const shared = {
      ValidFrom: '$begin:ticks',
      ValidTo: '$end:ticks',
      App: '$application',
      Login: '$login:orNull',
      IsPrivileged: '$privilege:capitalised',
      aud: 'registry',
    };
    expect(layout).to.eql({
      lpuToken: { Pat: { Org: '$lpu:upper', Card: '$card' }, Kind: 'lpu', ...shared },
      codToken: { Patient: { Guid: '$person' }, Kind: 'region', ...shared },
      doctor: { Doctor: { Id: '$doctor', Org: '$doctorLpu' } },
      refusal: { Ok: false, Status: '$status', Error: { Code: '$code:number', Text: '$message' } },
    });
    const unexplained = parts.lpuToken.findings.filter(({ template }) => template === undefined);
    expect([unexplained.map(({ path }) => path.join()), key]).to.eql([['Nonce', 'Surname', 'Enp'], 'right']);
  });

  it('makes a verifier that was written for the vendor accept our tokens, after VENDOR_URL is gone too', async () => {
    const service = await startInFront();
    await sendTraffic(service);
    const requests = [
      [SEMYONOV],
      [{ ...PETROVA, login: 'kiosk2' }, { lpu: 'cod' }],
      [{ ...SEMYONOV, ...BY_DOCTOR }, AS_DOCTOR],
    ];
    const readBy = (ask) =>
      Promise.all(requests.map(async (one) => verifyAsVendorsClient((await ask(...one)).body.token)));
    const theirs = await readBy(service.ask);
    const alone = await startService({ ...service.env, VENDOR_URL: '' });
    const { body } = await alone.token(SEMYONOV);
    expect(() => verifyAsVendorsClient(body.token)).to.throw();

    await use(alone, (await service.cutover.formats()).layout);
    expect(await readBy(alone.token)).to.eql(theirs);
    expect((await alone.token(SEMYONOV)).claims)
      .to.include.keys('iat', 'exp', 'jti', 'iss')
      .and.not.have.property('Surname');
    const Text = 'По вашему полису и дате рождения не найдено ни одной медицинской карты.';
    expect((await alone.token(WRONG_BIRTHDAY)).body).to.eql({ Ok: false, Status: 404, Error: { Code: 4001, Text } });
    expect((await service.cutover.formats()).fields.filter(({ vendor }) => vendor?.template !== undefined)).to.eql([]);
  });

  it('takes nothing of one patient, or of twins, for a constant', async () => {
    const service = await startInFront();
    const constantsOf = async () =>
      Object.values((await service.cutover.formats()).layout.lpuToken).filter((one) => /^[^$[]/.test(one));
    for (const login of ['a', 'b', 'c']) await service.ask({ mkab: card(8), login });
    expect(await constantsOf()).to.eql([]);
    await service.ask({ mkab: card(9) });
    expect(await constantsOf()).to.eql(['lpu', 'registry']);
    expect(JSON.stringify(await service.sql('table vendor_samples'))).not.to.match(/Близнецова|5099990000000060/);
  });

  it("takes one doctor's or one host's values for constants only once a second has had them", async () => {
    const service = await startInFront();
    const general = { system: 'Электронная регистратура', scope: 'patient read', appVersion: '2.1', resource: 'api' };
    async function claimsAfter(requests) {
      for (const [number, lpu, userGuid] of requests) {
        const own = userGuid ? { sub: '417', doctor: 'Skalpelev', roleName: 'Doctor', role: `surgeon${number}` } : {};
        const claims = { Cards: [card(number)], Db: 7, From: 'gp1', role: 'patient', ...general, ...own };
        service.vendor.instead = () => [200, { token: jwt.sign(claims, VENDOR_KEY) }];
        await service.ask({ mkab: card(number), ...(userGuid && { ...DOCTOR, userGuid }) }, { lpu, ...AS_DOCTOR });
      }
      const { lpuToken, doctor } = (await service.cutover.formats()).layout;
      return { lpuToken, doctor };
    }
    const atOneHost = [1, 2].flatMap((number) => [
      [number, CLINIC],
      [number, CLINIC, card(50)],
    ]);
    expect(await claimsAfter(atOneHost)).to.eql({
      lpuToken: { Cards: ['$card'], role: 'patient', ...general },
      doctor: { roleName: 'Doctor', role: null },
    });
    expect((await claimsAfter([[7, HOSPITAL]])).lpuToken).to.include({ Db: 7, From: 'gp1' });
  });

  it('does not make every refusal say what the only kind so far has said', async () => {
    const service = await startInFront();
    service.vendor.instead = () => [
      404,
      { ok: false, result: 'error', errors: [{ code: 4001, kind: 'NotFound', detail: 'Нет карты' }] },
    ];
    for (const n_pol of ['700101', '700102']) await service.ask({ ...SEMYONOV, n_pol });
    expect((await service.cutover.formats()).layout.refusal).to.eql({
      ok: false,
      result: 'error',
      errors: [{ code: '$code:number', detail: '$message' }],
    });
  });

  it('keeps nothing of a patient whom we do not know, under however many GUIDs', async () => {
    const service = await startInFront();
    for (const [number, lpu] of [
      [70, CLINIC],
      [71, HOSPITAL],
    ]) {
      service.vendor.instead = () => [200, { token: jwt.sign({ Mkab: card(number), Who: 'Tainova' }, VENDOR_KEY) }];
      await service.ask({ mkab: card(number) }, { lpu });
    }
    expect(JSON.stringify(await service.sql('table vendor_samples')))
      .to.contain('Who')
      .and.not.contain('Tainova');
  });

  it('leaves a part as it is while we know none of its patients', async () => {
    const service = await startInFront();
    for (const number of [70, 71]) {
      service.vendor.instead = () => service.vendor.issue({ mkab: card(number) }, CLINIC);
      await service.ask(SEMYONOV);
    }
    expect((await service.cutover.formats()).layout).to.eql(DEFAULT_LAYOUT);
  });

  it("puts into a patient's own token nothing that only doctors' tokens have shown", async () => {
    const service = await startInFront();
    for (const number of [1, 2]) await service.ask({ mkab: card(number), ...DOCTOR }, AS_DOCTOR);
    const { layout } = await service.cutover.formats();
    expect(layout.lpuToken)
      .to.deep.include({ Pat: { Org: '$lpu:upper', Card: '$card' } })
      .and.not.have.any.keys('Doctor', 'aud');
    expect(layout.doctor).to.eql({ Doctor: { Id: '$doctor', Org: '$doctorLpu' } });
  });

  it('comes with word of a wrong key and of another lifetime', async () => {
    const service = await startInFront();
    Object.assign(service.vendor, { key: 'another key', lifetimeMs: 900_000 });
    await service.ask(SEMYONOV);
    expect(await service.cutover.formats()).to.deep.include({
      key: 'wrong',
      lifetimes: [{ application: 'Internet', vendor: 900, ours: 600 }],
    });
  });
});

describe('introspection', () => {
  const FLAT = {
    ...DEFAULT_LAYOUT,
    lpuToken: { sub: '$card:upper', org: ['$lpu'], price: '$$5' },
    codToken: { sub: '$person' },
  };
  const isActive = async (service, token, verifier) => (await service.introspect(token, verifier)).body.active;

  it('and revocation work under any layout, and for the tokens of the ones before', async () => {
    const service = await startService();
    const verifier = await service.application();
    const issued = [];
    for (const layout of [DEFAULT_LAYOUT, FLAT, { ...FLAT, lpuToken: { p: '$person' } }, DEFAULT_LAYOUT]) {
      await use(service, layout);
      issued.push(
        await service.token(SEMYONOV),
        await service.token({ ...SEMYONOV, ...DOCTOR }, { lpu: 'cod', ...AS_DOCTOR }),
      );
    }
    expect((await service.introspect(issued[2].body.token, verifier)).body).to.deep.include({
      sub: card(1).toUpperCase(),
      org: [CLINIC],
      price: '$5',
    });
    for (const { body, claims } of issued) {
      expect(await isActive(service, body.token, verifier)).to.equal(true);
      await service.tokens.statuses.revoke(TESTER, claims.jti);
      expect(await isActive(service, body.token, verifier)).to.equal(false);
    }
  });

  it("does not vouch for another patient in either layout's place", async () => {
    const service = await startService({ JWT_SECRET: VENDOR_KEY });
    const verifier = await service.application();
    const { claims: before } = await service.token(SEMYONOV);
    await use(service, FLAT);
    const { claims: after } = await service.token(SEMYONOV);
    const other = card(2).toUpperCase();
    for (const forged of [
      { ...after, sub: other },
      { ...before, sub: other },
      { ...after, Patient: { Mkab: card(2) } },
    ])
      expect(await isActive(service, jwt.sign(forged, VENDOR_KEY), verifier)).to.equal(false);
  });

  it("knows the vendor's tokens until they expire, are revoked, or their card is closed", async () => {
    const service = await startInFront();
    const verifier = await service.application();
    const tokenOf = async (...request) => (await service.ask(...request)).body.token;
    const [lpu, cod, revoked] = [
      await tokenOf(SEMYONOV),
      await tokenOf(SEMYONOV, { lpu: 'cod' }),
      await tokenOf(PETROVA),
    ];
    await service.tokens.statuses.revoke(TESTER, (await service.lastRow()).jti);
    const ofUnknownApplication = await tokenOf(PETROVA, { ClientApplication: CALL_CENTRE });
    const unrecorded = service.vendor.issue(service.vendor.cards[0], CLINIC)[1].token;
    service.vendor.lifetimeMs = -1000;
    const expired = await tokenOf(PETROVA);
    Object.assign(service.vendor, { lifetimeMs: 600_000, key: 'another key' });
    const unverified = await tokenOf(PETROVA);

    const all = [lpu, cod, ofUnknownApplication, revoked, unrecorded, expired, unverified];
    const states = () => Promise.all(all.map((token) => isActive(service, token, verifier)));
    expect(await states()).to.eql([true, true, true, false, false, false, false]);
    expect((await service.introspect(cod, verifier)).body).to.deep.include({
      Patient: { Guid: person(1) },
      cards: [{ Lpu: CLINIC, Mkab: card(1) }],
    });
    await service.cards.close(WHOLE_REGION, TESTER, card(1), 'Выбыл');
    expect((await states()).slice(0, 3)).to.eql([false, false, true]);
  });

  it("takes the vendor's word for a card that we do not know, within the verifier's hosts", async () => {
    const service = await startInFront();
    const hostIds = [(await service.lpus.load()).findHost('zarechye').id];
    const [verifier, limited] = [await service.application(), await service.application({ name: 'Far', hostIds })];
    const claims = { Mkab: card(70), Person: person(1), nbf: Math.floor(Date.now() / 1000) + 5 };
    service.vendor.instead = () => [200, { token: jwt.sign(claims, VENDOR_KEY) }];
    const { token } = (await service.ask(SEMYONOV)).body;
    expect([await isActive(service, token, verifier), await isActive(service, token, limited)]).to.eql([true, false]);
  });
});
