import { createHash } from 'node:crypto';
import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { WHOLE_REGION } from '../../app/access/scope';
import { createKeyring } from '../../app/crypto/keyring';
import { parseCheckpoint } from '../../app/history/chain/checkpoint';
import { MIGRATIONS } from '../../db/migrations';
import released from '../fixtures/database-1.json';
import second from '../fixtures/database-2.json';
import { byPolicy, vendorCard } from '../sources/clinic';
import { HOST_PASSWORD } from '../sources/servers/engines';
import { perSuite } from '../support/cleanup';
import { visitor } from '../support/console';
import { APP_SECRET, newDatabase, sql } from '../support/database';
import { fixture } from '../support/files';
import { findingsOf } from '../support/history';
import { B, MAN, registryOf } from '../support/people';
import { succeed } from '../support/processes';
import { card, person, PETROVA, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

// These fixtures are never regenerated. A release that changes the format adds a pair of its own.
describe('what the first release stored', () => {
  it('its migrations still run the same statements', async () => {
    for (const [name, expected] of Object.entries(released.migrations)) {
      const hash = createHash('sha256');
      await MIGRATIONS[name].up({ raw: (sql) => hash.update(sql.replace(/--.*/g, '').replace(/\s+/g, ' ')) });
      expect(hash.digest('hex').slice(0, 16), name).to.equal(expected);
    }
  });

  it('its database opens whole: cards, people, applications, keys, users and history', async () => {
    const env = await newDatabase('template0');
    await succeed(['restore', fixture('database-1.gz')], env);
    const service = await startService(env);
    expect(await findingsOf(service, parseCheckpoint(released.checkpoint))).to.eql([]);
    const byNumber = await service.history.find(WHOLE_REGION, { number: SEMYONOV.n_pol }, { order: 'asc', limit: 10 });
    expect(byNumber.map(({ login, reason }) => [login, reason])).to.eql([
      ['Врач', null],
      ['', 'not_found'],
    ]);

    const { guid, secret } = released.application;
    const { body, claims } = await service.token(PETROVA, { ClientApplication: guid, ClientSecret: secret });
    expect([claims.Patient.Mkab, claims.exp - claims.iat]).to.eql([card(2), 120]);
    expect(jwt.decode(body.token, { complete: true }).header.kid).to.equal(released.kid);
    expect((await service.token({ personguid: person(7) }, { lpu: 'cod' })).claims.Patient.PersonGuid).to.equal(
      person(6),
    );
    expect((await service.token({ mkab: card(7) })).status).to.equal(403);

    const auditor = visitor(service.url);
    await auditor.signIn('auditor');
    expect(await auditor.read('/admin/staff-log')).to.contain('Переехала');
  });
});

describe('what the second format stores', () => {
  let service, registry;
  perSuite(async () => {
    const env = await newDatabase('template0');
    await succeed(['restore', fixture('database-2.gz')], env);
    // Its source is paused, so the copy would be too old to answer by now.
    await sql(env.DATABASE_URL, 'update source_status set swept_at = now()');
    service = await startService(env);
    registry = registryOf(service);
  });

  it('its history verifies, and says what the host confirmed', async () => {
    expect(await findingsOf(service, parseCheckpoint(second.checkpoint))).to.eql([]);
    const rows = await service.history.find(WHOLE_REGION, {}, { order: 'asc', limit: 3 });
    expect(rows.map(({ freshness }) => freshness)).to.eql(['confirmed', 'copy', 'confirmed']);
  });

  it('the clerks’ decisions stand, and can be undone', async () => {
    expect(await registry.ask({ personguid: second.mergedPerson })).to.equal(card(101));
    expect(await registry.personOf(103)).not.to.equal(await registry.personOf(104));
    expect(await registry.asks(MAN, B)).to.equal(card(102));
    await registry.undo(102);
    expect(await registry.asks(MAN, B)).to.equal('no_card_in_host');
  });

  it('its application and its clerk are still limited to their host', async () => {
    const headers = { ClientApplication: second.application.guid, ClientSecret: second.application.secret };
    const { claims } = await service.token(PETROVA, { ...headers, lpu: B });
    expect([claims.Patient.Mkab, claims.exp - claims.iat]).to.eql([card(3), 90]);
    expect((await service.token(SEMYONOV, headers)).status).to.equal(403);

    const clerk = visitor(service.url);
    await clerk.signIn('clerk');
    expect((await clerk.get(`/admin/cards/${card(3)}`)).status).to.equal(200);
    expect((await clerk.get(`/admin/cards/${card(1)}`)).status).to.equal(404);
  });

  it('its source keeps its settings, its password and its cards', async () => {
    const [{ source, state }] = await service.sources.list();
    expect([state, source.preset]).to.eql(['paused', 'softrust']);
    expect(createKeyring(APP_SECRET).decrypt(source.encrypted_password)).to.equal(HOST_PASSWORD);
    expect(await registry.ask(byPolicy(vendorCard(10)))).to.equal(vendorCard(10).UGUID);
  });
});
