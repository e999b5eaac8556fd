import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { LIMITS } from '../../app/imports/limits';
import { ANYONE, typedCard } from '../support/imports';
import { expectAsDocumented } from '../support/openapi';
import { card, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

const PATH = '/api/v2/registry/cards';
const NEW = { ...ANYONE, snils: '11223344595' };

describe('live updates', () => {
  let service, clinic;
  beforeEach(async () => {
    service = await startService();
    clinic = await service.application({ name: 'ClinicSystem', updatesRegistry: true });
  });

  async function push(body, status, { guid, secret } = clinic) {
    const response = await service.http.put(PATH).auth(guid, secret).type('json').send(body);
    expect(response.status, response.text).to.equal(status);
    expectAsDocumented(response, PATH);
    return response.body;
  }
  const newcomer = async () => (await service.token({ snils: NEW.snils, birthday: NEW.birthday })).status;

  it('a pushed card gets a token at once, and a closed one is refused at once', async () => {
    const result = await push(
      {
        cards: [
          { ...NEW, ward: 4 },
          { mkab: card(1), closed: true },
        ],
      },
      200,
    );
    expect(result).to.deep.include({ added: 1, closed: 1, ignoredFields: ['ward'] });
    expect([await newcomer(), (await service.token(SEMYONOV)).status]).to.eql([200, 403]);
    const [event] = await service.staffLog.find(WHOLE_REGION, { subject: card(1) }, { order: 'desc', limit: 1 });
    expect(event).to.include({ action: 'card.close', source: 'api', actor: 'ClinicSystem' });
  });

  it('a bare list works, null clears a field, and an empty batch changes nothing', async () => {
    await push([{ mkab: card(1), enp: null }], 200);
    const { enp, snils } = await typedCard(service, card(1));
    expect([enp, snils]).to.eql([undefined, [{ number: '90010020194' }]]);
    expect(await push([], 200)).to.include({ rows: 0 });
  });

  it('a batch with a bad card changes nothing and names it, unless it says to skip', async () => {
    const cards = [NEW, { ...NEW, birthday: '01.02.70' }, { ...NEW, name: ['Вера'] }];
    const { errors } = await push({ cards }, 400);
    expect(errors.map(({ line, field }) => [line, field])).to.eql([
      [2, 'birthday'],
      [3, 'name'],
    ]);
    expect(await newcomer()).to.equal(404);
    await push({ cards, skipInvalid: true }, 200);
    expect(await newcomer()).to.equal(200);
  });

  it("a batch meets a file's guards and warnings", async () => {
    const cards = [
      { ...NEW, patronymic: '<null>', isDeleted: true },
      { mkab: card(1), enp: '5099990000000020' },
      { mkab: card(2), family: '#N/A' },
    ];
    const { errors, warnings } = await push({ cards, skipInvalid: true }, 200);
    expect(errors.map(({ line, field }) => `${line} ${field}`)).to.eql(['2 enp', '3 family']);
    expect(warnings[0]).to.include({ line: 1, field: 'isDeleted' });
    expect(warnings[0].message).to.contain('передайте его как closed');
  });

  it('needs the secret and the permission', async () => {
    await push([NEW], 401, { ...clinic, secret: 'wrong' });
    await push([NEW], 403, await service.application());
    await service.http.put(PATH).send([NEW]).expect(401);
    expect(await newcomer()).to.equal(404);
  });

  it('refuses what is not a batch, and a batch past the limits', async () => {
    for (const body of ['{"cards":', '{}', '{"cards":[1]}', '{"cards":[],"skipInvalid":"maybe"}'])
      await push(body, 400);
    await push(Array(LIMITS.batchCards + 1).fill({}), 413);
    await push([{ family: 'x'.repeat(LIMITS.batchBytes) }], 413);
  });
});
