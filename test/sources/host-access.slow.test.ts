import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { parseSourceUrl } from '../../app/sources/engines/address';
import { createHostReader } from '../../app/sources/reading/reader';
import { ROOT } from '../support/files';
import { vendorDatabase } from './clinic';
import { connectTo } from './connection-suite';
import { MARIADB, POSTGRES } from './servers/engines';

/** The first block of code in this language under a heading of a page. */
function example(page, heading, language = 'sql') {
  const [, section] = readFileSync(join(ROOT, 'docs', page), 'utf8').split(`# ${heading}\n`);
  return section.split(`\`\`\`${language}\n`)[1].split('```')[0];
}

/** Runs a section's SQL with this database's own names, and connects as the account that it makes. */
async function grantAsShown(heading, { db, url }) {
  const user = `reader_${randomBytes(6).toString('hex')}`;
  const account = new URL(url);
  const grants = example('host-access.md', heading);
  await db.raw(
    grants
      .replaceAll('lpu_auth', user)
      .replaceAll('clinic', account.pathname.slice(1))
      .replaceAll('10.0.0.5', '127.0.0.1'),
  );
  return connectTo(Object.assign(account, { username: user, password: /'([^']+)';/.exec(grants)[1] }).href);
}

describe('an administrator who follows the page on granting access', () => {
  it('on a PostgreSQL that gives the public nothing, makes an account that reads the cards and cannot write', async () => {
    const clinic = await vendorDatabase(POSTGRES, POSTGRES.start(), 3);
    await clinic.db.raw(`revoke all on database ${new URL(clinic.url).pathname.slice(1)} from public;
      revoke all on schema public from public`);
    await clinic.db.raw(example('host-access.md', 'Indexes'));
    const connection = await grantAsShown('PostgreSQL', clinic);
    const reader = createHostReader(connection, { preset: 'softrust', query: null });
    expect((await reader.page({}, 9)).cards.map(({ key }) => key)).to.eql(['10', '20', '30']);
    expect(await connection.inspect()).to.include({ canWrite: false });
  });

  (MARIADB.available ? it : it.skip)('on MariaDB, makes one that is enough for the manual’s own query', async () => {
    const clinic = await vendorDatabase(MARIADB, await MARIADB.start(), 0);
    await clinic.db.raw(example('host-access.md', 'Indexes'));
    await clinic.db.raw(`
      create table Client (id int, lastName text, firstName text, patrName text, birthDate date, SNILS text,
        deleted bool, diagnosis text);
      create table ClientPolicy (id int, client_id int, serial text, number text, deleted bool);
      insert into Client values (1, 'Ёлкина', 'Анна', '', '1983-05-02', '', 0, '');
      insert into ClientPolicy values (1, 1, '', '551000017', 0)`);
    const connection = await grantAsShown('MariaDB and MySQL', clinic);
    const reader = createHostReader(connection, { preset: null, query: example('sources.md', 'A query of your own') });
    expect((await reader.page({}, 9)).cards[0].rows[0]).to.include({ family: 'Ёлкина', n_pol: '551000017' });
    expect(await connection.inspect()).to.include({ canWrite: false });
  });

  it('can use its examples of URLs', () => {
    const urls = example('host-access.md', 'The URL', 'text').trim().split('\n');
    const [first, second] = urls.map((url) => parseSourceUrl(url).address);
    expect(first).to.include({ instance: 'sqlexpress', legacyTls: true });
    expect(second).to.include({ port: 5433, tls: 'verify', encoding: 'cp1251' });
  });
});
