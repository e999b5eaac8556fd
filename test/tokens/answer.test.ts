import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import jwt from 'jsonwebtoken';
import { statusesOf, times } from '../support/client';
import { TESTER } from '../support/database';
import { holding } from '../support/locks';
import { expectAsDocumented } from '../support/openapi';
import { card, CLINIC, DOCTOR, DOCTOR_DESK, person, PETROVA, SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';

describe('a token', () => {
  it('has exactly the documented claims, lives ten minutes, and is signed with the bytes of JWT_SECRET', async () => {
    const JWT_SECRET = 'прежний секрет поставщика';
    const service = await startService({ JWT_SECRET, TIME_ZONE: 'Asia/Yekaterinburg' });
    const response = await service.token(SEMYONOV);
    const { token, tokenBeginLifeTime, tokenEndLifeTime } = response.body;
    const { header, payload } = jwt.verify(token, Buffer.from(JWT_SECRET), { complete: true });
    expect(tokenBeginLifeTime).to.match(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+05:00$/);
    expect(header).to.eql({ alg: 'HS256', typ: 'JWT' });
    expect(payload).to.eql({
      Patient: { Lpu: CLINIC, Mkab: card(1) },
      TokenBeginLifeTime: tokenBeginLifeTime,
      TokenEndLifeTime: tokenEndLifeTime,
      ...{ login: '', authSource: 'Internet', privilege: false, tokenType: 'LpuToken', iss: 'lpu-auth' },
      iat: Date.parse(tokenBeginLifeTime) / 1000,
      exp: Date.parse(tokenBeginLifeTime) / 1000 + 600,
      jti: response.get('X-Request-Id'),
    });
    expect(Date.parse(tokenEndLifeTime) / 1000).to.equal(payload.exp);
  });

  it("follows its application's lifetime and privilege, and carries the doctor", async () => {
    const service = await startService();
    await service.configure('DoctorDesk', { lifetimeSeconds: 60, privilege: true });
    const { claims } = await service.token(
      { mkab: card(1), ...DOCTOR },
      { lpu: 'cod', ClientApplication: DOCTOR_DESK },
    );
    expect(claims).to.deep.include({ ...DOCTOR, Patient: { PersonGuid: person(1) }, tokenType: 'CodToken' });
    expect(claims).to.include({ authSource: 'DoctorDesk', privilege: true, exp: claims.iat + 60 });
  });

  it('is never cached or answered with 304, and HEAD issues nothing', async () => {
    const service = await startService();
    await service.http.head(`/auth/cod/token?mkab=${card(1)}`).expect(405);
    expect(await service.lastRow()).to.equal(undefined);
    const response = await service.token(SEMYONOV, { 'If-None-Match': '*' });
    expect([response.status, response.get('Cache-Control'), response.get('ETag')]).to.eql([200, 'no-store', undefined]);
  });

  it('ignores the dummies that clients put into later sets', async () => {
    const service = await startService();
    const { claims } = await service.token({
      mkab: card(1),
      ...PETROVA,
      birthday: 'string',
      snils: '1',
      personguid: 'x',
    });
    expect(claims.Patient.Mkab).to.equal(card(1));
  });

  it('is refused by the very next request once its card is closed', async () => {
    const service = await startService();
    for (let round = 0; round < 3; round++) {
      await service.cards.close(WHOLE_REGION, TESTER, card(1), 'moved away');
      expect((await service.token(SEMYONOV)).status).to.equal(403);
      await service.cards.reopen(WHOLE_REGION, TESTER, card(1), undefined);
      expect((await service.token(SEMYONOV)).status).to.equal(200);
    }
  });

  it('goes to the one who asked for it, among requests that travel together', async () => {
    const service = await startService();
    const numbers = [1, 2, 6, 8, 9];
    const answers = await times(200, (index) => service.token({ mkab: card(numbers[index % 5]), login: `u${index}` }));
    const rows = await service.sql('select jti, login, card_guid from issuance_history');
    answers.forEach(({ claims }, index) => {
      const expected = { jti: claims.jti, login: `u${index}`, card_guid: card(numbers[index % 5]) };
      expect({ jti: claims.jti, login: claims.login, card_guid: claims.Patient.Mkab }).to.eql(expected);
      expect(rows).to.deep.include(expected);
    });
  });

  it('waits for its history row to be committed', async () => {
    const service = await startService();
    const release = await holding(service.env, 'lock table issuance_history in share mode');
    let answered = false;
    const answer = service.token(SEMYONOV).finally(() => (answered = true));
    const waiting = `select from pg_locks where not granted and relation = 'issuance_history'::regclass`;
    await eventually(async () => expect(await service.sql(waiting)).to.have.length(1));
    expect(answered).to.equal(false);
    await release();
    expect((await answer).status).to.equal(200);
  });

  it('is not lost because a neighbour in its batch cannot be recorded', async () => {
    const service = await startService();
    await service.sql(`alter table issuance_history add check (login <> 'poison')`);
    const request = (index) => service.token({ ...SEMYONOV, login: index % 10 === 0 ? 'poison' : 'fine' });
    expect(await statusesOf(60, request)).to.eql({ 200: 54, 500: 6 });
    expect(await service.sql('select from issuance_history')).to.have.length(54);
  });

  it('leaves no number, secret or token in the logs, the metrics or the history', async () => {
    const service = await startService();
    const { guid, secret } = await service.application({ requiresSecret: true });
    const numbers = { snils: '90010020194', s_doc: '4605', n_doc: '000101' };
    const { body } = await service.token(
      { ...SEMYONOV, ...numbers },
      { ClientApplication: guid, ClientSecret: secret },
    );
    await service.token(WRONG_BIRTHDAY);
    await service.http.get(`/nowhere/${SEMYONOV.n_pol}`).expect(404);
    await service.token(SEMYONOV, { lpu: SEMYONOV.n_pol });

    const stored = await service.sql(
      'select h::text from issuance_history h union all select t::text from throttle_counters t',
    );
    const everything = [...service.logs, (await service.http.get('/metrics')).text, JSON.stringify(stored)].join();
    for (const text of [SEMYONOV.n_pol, numbers.snils, '4605000101', secret, guid, body.token]) {
      expect(everything).not.to.contain(text);
    }
    expect(everything).to.contain('************0011');
    expect(JSON.parse(service.logs[0])).to.include({
      route: '/auth/:lpuId/token',
      requestId: jwt.decode(body.token).jti,
    });
  });

  it('is described at /openapi.json, as are the health routes', async () => {
    const service = await startService();
    const { body } = await service.http.get('/openapi.json').expect(200);
    expect(body.openapi).to.equal('3.1.0');
    for (const path of ['/health/live', '/health/ready', '/.well-known/jwks.json']) {
      expectAsDocumented(await service.http.get(path).expect(200), path);
    }
  });
});
