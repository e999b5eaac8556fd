import { randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { defer, perSuite } from '../support/cleanup';
import { newDatabase, sql, withServices } from '../support/database';
import { daysAgo, findingsOf, recordRow } from '../support/history';
import { failureOf } from '../support/wait';

/** Adds a role that is no superuser, and returns its name and its URL for the same database. */
async function addRole(superuserUrl) {
  const name = `role_${randomUUID().slice(0, 8)}`;
  await sql(superuserUrl, `create role ${name} login password 'test'`);
  defer(() => sql(superuserUrl, `drop owned by ${name} cascade; drop role ${name}`));
  return { name, url: Object.assign(new URL(superuserUrl), { username: name, password: 'test' }).href };
}

const removeOldRow = (env) =>
  withServices({ ...env, HISTORY_RETENTION_DAYS: '30' }, async (services) => {
    await recordRow(services, daysAgo(40));
    await services.history.sealer.seal();
    return [(await services.history.retention.run()).removed, await findingsOf(services)];
  });

describe('who can delete from the history', () => {
  let env, owner, writer;
  perSuite(async () => {
    env = await newDatabase('template0');
    owner = await addRole(env.DATABASE_URL);
    writer = await addRole(env.DATABASE_URL);
    await sql(env.DATABASE_URL, `grant create on schema public to ${owner.name}`);
    await withServices({ ...env, DATABASE_URL: owner.url }, async () => undefined);
    await sql(owner.url, `grant select, insert, update, delete on all tables in schema public to ${writer.name}`);
  });

  for (const table of ['issuance_history', 'seals', 'staff_log', 'retention_key']) {
    it(`no role gets past the trigger on ${table} by a setting`, async () => {
      const hash = (await sql(writer.url, 'select hash from retention_key'))[0].hash;
      for (const url of [writer.url, owner.url, env.DATABASE_URL]) {
        for (const value of ['on', '', hash]) {
          const failure = await failureOf(sql(url, `set lpu_auth.retention = '${value}'; delete from ${table}`));
          expect(failure.message).to.equal(`${table} is append-only`);
        }
      }
    });
  }

  it('a role that may write to every table cannot put a key of its own in place', async () => {
    const hash = `encode(sha256('mine'), 'hex')`;
    const attempts = {
      [`update retention_key set hash = ${hash}`]: 'append-only',
      [`insert into retention_key values (${hash})`]: 'duplicate key',
      [`create temp table retention_key as select ${hash} as hash`]: 'issuance_history is append-only',
    };
    for (const [attempt, refusal] of Object.entries(attempts)) {
      const statements = `${attempt}; set lpu_auth.retention = 'mine'; delete from issuance_history`;
      expect((await failureOf(sql(writer.url, statements))).message).to.contain(refusal);
    }
  });

  it('retention works for a service that owns the tables and is no superuser', async () => {
    expect(await removeOldRow({ ...env, DATABASE_URL: owner.url })).to.eql([1, []]);
  });

  it('retention works for a service that does not own them', async () => {
    expect(await removeOldRow({ ...env, DATABASE_URL: writer.url })).to.eql([1, []]);
  });
});
