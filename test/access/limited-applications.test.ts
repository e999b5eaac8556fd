import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { ANYONE } from '../support/imports';
import { expectAsDocumented } from '../support/openapi';
import { card, CLINIC, HOSPITAL, person, PETROVA, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

const PUSH = '/api/v2/registry/cards';

describe("a hospital's own system, limited to its host", () => {
  let service, system;
  perSuite(async () => {
    service = await startService();
    const hostIds = [(await service.lpus.load()).findHost('zarechye').id];
    system = await service.application({ hostIds, updatesRegistry: true });
  });

  const codToken = (query) => service.token(query, { lpu: 'cod', ClientApplication: system.guid });
  const push = (cards, more = {}) =>
    service.http
      .put(PUSH)
      .auth(system.guid, system.secret)
      .send({ cards, ...more });
  const storedCards = () => service.sql('select * from cards order by guid');

  it('gets a ЦОД token only for someone with an open card there, by any method', async () => {
    for (const query of [SEMYONOV, { mkab: card(1) }, { personguid: person(1) }]) {
      expect((await codToken(query)).body).to.include({ code: 403, message_code: '5096' });
      expect(await service.lastRow()).to.include({ reason: 'host_forbidden' });
    }
    expect((await codToken(PETROVA)).claims.Patient.PersonGuid).to.equal(person(2));

    await push([{ mkab: card(3), closed: true }]).expect(200);
    expect((await codToken(PETROVA)).status).to.equal(403);
    await push([{ mkab: card(3), closed: false }]).expect(200);
  });

  it("cannot add, change, close or take another host's card, nor hand over its own", async () => {
    const before = await storedCards();
    const attempts = [
      { ...ANYONE, lpu: CLINIC, snils: '11223344595' },
      { mkab: card(1), family: 'Другов' },
      { mkab: card(1), closed: true },
      { mkab: card(1), lpu: HOSPITAL },
      { mkab: card(7), lpu: CLINIC },
    ];
    for (const attempt of attempts) {
      const response = await push([{ mkab: card(3), closed: true }, attempt]);
      expect(response.body, JSON.stringify(attempt)).to.include({ code: 403, message_code: '5096' });
      expectAsDocumented(response, PUSH);
    }
    expect(await storedCards()).to.eql(before);
  });

  it('has its own cards taken from a mixed batch, if it asks to skip the rest', async () => {
    const cards = [
      { ...ANYONE, lpu: HOSPITAL, snils: '11223344595' },
      { mkab: card(1), closed: true },
    ];
    expect((await push(cards, { skipInvalid: true })).body).to.include({ added: 1, rejected: 1, closed: 0 });
    expect((await service.token(SEMYONOV)).status).to.equal(200);
  });

  it("learns of no other host's card by introspection", async () => {
    const statusOf = async (query, lpu) =>
      (await service.introspect((await service.token(query, { lpu })).body.token, system)).body;
    expect((await statusOf(PETROVA, 'cod')).cards).to.eql([{ Lpu: HOSPITAL, Mkab: card(3) }]);
    expect(await statusOf(PETROVA, HOSPITAL)).to.include({ active: true });
    expect([await statusOf(PETROVA, CLINIC), await statusOf(SEMYONOV, 'cod')]).to.eql([
      { active: false },
      { active: false },
    ]);
  });
});
