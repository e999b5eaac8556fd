import { createHash } from 'node:crypto';
import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { WHOLE_REGION } from '../../app/access/scope';
import { parseCheckpoint } from '../../app/history/chain/checkpoint';
import { MIGRATIONS } from '../../db/migrations';
import released from '../fixtures/database-1.json';
import { visitor } from '../support/console';
import { newDatabase } from '../support/database';
import { fixture } from '../support/files';
import { findingsOf } from '../support/history';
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
