import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { statusesOf, times } from '../support/client';
import { newDatabase, TESTER } from '../support/database';
import { expectAsDocumented } from '../support/openapi';
import { startServer } from '../support/processes';
import { card, CLOSED, person, PETROVA, SEMYONOV, TWINS, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';

const unknown = (index) => ({ n_pol: `77${index}`, birthday: '1980-01-01' });
const from = (address) => ({ 'X-Forwarded-For': address });

describe('guessing', () => {
  it('after ten wrong birthdays even the right one is refused, in any spelling and ЛПУ', async () => {
    const service = await startService();
    for (let day = 10; day < 20; day++) {
      expect(
        (
          await service.token({
            n_pol: SEMYONOV.n_pol.replace('0', `${' '.repeat(day - 10)}0`),
            birthday: `1983-05-${day}`,
          })
        ).status,
      ).to.equal(404);
    }
    const response = await service.token(SEMYONOV, { lpu: 'cod' });
    expect(response.body).to.include({ code: 429, message_code: '4290' });
    expect(Number(response.get('Retry-After'))).to.be.within(800, 900);
    expectAsDocumented(response, '/auth/cod/token');
    expect(await service.lastRow()).to.include({ reason: 'throttled', person_guid: null });
    expect((await service.token(PETROVA)).status).to.equal(200);
  });

  it('a lock holds for one application, ends with its window, and can be lifted', async () => {
    const service = await startService();
    const { guid } = await service.application();
    await times(10, () => service.token(WRONG_BIRTHDAY));
    expect((await service.token(SEMYONOV, { ClientApplication: guid })).status).to.equal(200);
    await service.sql(`update throttle_counters set expires_at = now()`);
    expect(await statusesOf(11, () => service.token(WRONG_BIRTHDAY))).to.eql({ 404: 10, 429: 1 });
    await service.tokens.lockouts.unlockPerson(WHOLE_REGION, TESTER, person(1));
    expect((await service.token(SEMYONOV)).status).to.equal(200);
  });

  it('a success does not give the guesses back', async () => {
    const service = await startService({ THROTTLE_PER_IDENTIFIER: '2' });
    const statuses = [];
    for (const query of [WRONG_BIRTHDAY, SEMYONOV, WRONG_BIRTHDAY, SEMYONOV])
      statuses.push((await service.token(query)).status);
    expect(statuses).to.eql([404, 200, 404, 429]);
  });

  it('the ФЭР rules give no way round a lock', async () => {
    const service = await startService();
    await times(10, () => service.token(WRONG_BIRTHDAY));
    const query = { ...SEMYONOV, epgu: 'true', n: 'Пётр', snils: '11223344595' };
    expect((await service.token(query, { lpu: 'cod' })).status).to.equal(429);
  });

  it('a closed card, twins and dummies beside a card id lock nobody out', async () => {
    const service = await startService();
    expect(await statusesOf(15, () => service.token(CLOSED))).to.eql({ 403: 15 });
    expect(await statusesOf(15, () => service.token(TWINS))).to.eql({ 404: 15 });
    await times(15, (index) => service.token({ ...SEMYONOV, mkab: card(50 + index) }));
    expect((await service.token(SEMYONOV)).status).to.equal(200);
  });

  it('a parallel burst gets exactly the limit, and parallel right requests are never throttled', async () => {
    const service = await startService();
    expect(await statusesOf(200, () => service.token(SEMYONOV))).to.eql({ 200: 200 });
    expect(await service.sql('select from throttle_counters')).to.eql([]);
    expect(await statusesOf(200, () => service.token(WRONG_BIRTHDAY))).to.eql({ 404: 10, 429: 190 });
  });

  it('an address is locked after its own limit, which a forged header does not escape', async () => {
    const service = await startService({ THROTTLE_PER_ADDRESS: '5' });
    expect(await statusesOf(20, (index) => service.token(unknown(index), from(`192.0.2.${index}`)))).to.eql({
      404: 5,
      429: 15,
    });
    expect((await service.token(SEMYONOV, from('192.0.2.99'))).status).to.equal(429);
    expect(await service.lastRow()).to.include({ address: '127.0.0.1' });
  });

  it('behind a trusted proxy the address is the one that the proxy added, and IPv6 counts by /64', async () => {
    const service = await startService({ THROTTLE_PER_ADDRESS: '3', TRUST_PROXY: 'true' });
    const guess = (index) => service.token(unknown(index), from(`192.0.2.${index}, 2001:db8::${index + 1}`));
    expect(await statusesOf(6, guess)).to.eql({ 404: 3, 429: 3 });
    expect((await service.token(SEMYONOV, from('198.51.100.7'))).status).to.equal(200);
    expect(await service.lastRow()).to.include({ address: '198.51.100.7' });
  });

  it('a portal behind one address can have limits of its own, and 0 is off', async () => {
    const service = await startService({ THROTTLE_PER_ADDRESS: '3' });
    const portal = { ClientApplication: (await service.application({ addressLimit: 30, identifierLimit: 0 })).guid };
    expect(await statusesOf(35, () => service.token(WRONG_BIRTHDAY, portal))).to.eql({ 404: 30, 429: 5 });
    expect((await service.token(SEMYONOV)).status).to.equal(200);
  });

  it('two servers share the counts, which outlive them', async () => {
    const env = await newDatabase();
    const nodes = await times(2, () => startServer(env));
    for (let guess = 0; guess < 10; guess++)
      expect((await nodes[guess % 2].token(WRONG_BIRTHDAY)).status).to.equal(404);
    expect(await statusesOf(2, (index) => nodes[index].token(SEMYONOV))).to.eql({ 429: 2 });

    const burst = await statusesOf(200, (index) => nodes[index % 2].token({ ...PETROVA, birthday: '2000-01-01' }));
    expect(burst[404]).to.be.within(10, 20);
    expect(burst[429]).to.equal(200 - burst[404]);

    await times(2, (index) => nodes[index].stop('SIGKILL'));
    expect((await (await startServer(env)).token(SEMYONOV)).status).to.equal(429);
  });
});
