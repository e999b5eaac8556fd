import { expect } from 'chai';
import { Client } from 'pg';
import { createRecorder } from '../../app/history/recorder';
import { defer } from '../support/cleanup';
import { times } from '../support/client';
import { newDatabase } from '../support/database';
import { recordRow } from '../support/history';

describe('recording a history row', () => {
  async function connected() {
    const client = new Client((await newDatabase('migrated')).DATABASE_URL);
    await client.connect();
    defer(() => client.end());
    const query = async (statement) => (await client.query(statement)).rows;
    return { query, history: { recorder: createRecorder({ query }, { mac: () => 'tag' }) } };
  }

  for (const [configured, used] of [
    ['off', 'on'],
    ['remote_apply', 'remote_apply'],
  ]) {
    it(`commits with synchronous_commit = ${used} where the server has ${configured}`, async () => {
      const session = await connected();
      await session.query(`set synchronous_commit = ${configured}; begin`);
      await recordRow(session, new Date());
      expect(await session.query('show synchronous_commit')).to.eql([{ synchronous_commit: used }]);
    });
  }

  it("queues each row for sealing once, and so is another writer's row", async () => {
    const session = await connected();
    await times(3, () => recordRow(session, new Date()));
    await session.query(
      `insert into issuance_history (at, request_id, status, outcome, token_type, login, address, tag)
       values (now(), gen_random_uuid(), 200, 'issued', 'CodToken', '', '', '')`,
    );
    expect(await session.query(`select ids from unsealed_rows where log = 'issuance_history' order by id`)).to.eql([
      { ids: '{[1,4)}' },
      { ids: '{[4,5)}' },
    ]);
  });
});
