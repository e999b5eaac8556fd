import { expect } from 'chai';
import { Client } from 'pg';
import { parseCheckpoint } from '../../app/history/chain/checkpoint';
import { TAGGED_COLUMNS } from '../../app/history/logs';
import { createRecorder } from '../../app/history/recorder';
import { defer } from '../support/cleanup';
import { statusesOf, times } from '../support/client';
import { newDatabase, sql } from '../support/database';
import { scratchFile } from '../support/files';
import { findingsOf, recordRow, tamper } from '../support/history';
import { cli, startServer, succeed } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { eventually, failureOf } from '../support/wait';

const HISTORY = `log = 'issuance_history'`;
const COLUMNS = [...TAGGED_COLUMNS.issuance_history, 'tag'].join();
const copyOfRow = (id, columns = COLUMNS) =>
  `insert into issuance_history (${COLUMNS}) select ${columns} from issuance_history where id = ${id}`;

/** Rows 1 to 6, each under a seal of the same number. */
async function withSixRows() {
  const service = await startService();
  for (let row = 0; row < 6; row++) {
    await service.token({ ...SEMYONOV, login: `user${row}` });
    await service.history.sealer.seal();
  }
  return service;
}

describe('a history that shows tampering', () => {
  it('the database refuses to change or delete its rows, or the staff log’s', async () => {
    const service = await withSixRows();
    for (const table of ['issuance_history', 'staff_log']) {
      for (const statement of [`update ${table} set tag = ''`, `delete from ${table}`, `truncate ${table}`]) {
        expect((await failureOf(service.sql(statement))).message).to.equal(`${table} is append-only`);
      }
    }
    expect(await findingsOf(service)).to.eql([]);
  });

  const TAMPERING = {
    'an edited row': [`update issuance_history set login = 'other' where id = 3`, 'forged 3'],
    'a changed time': [`update issuance_history set at = at - interval '1 ms' where id = 2`, 'forged 2'],
    'a removed row': ['delete from issuance_history where id = 4', 'removed 4'],
    'a removed last row': ['delete from issuance_history where id = 6', 'removed 6'],
    'an inserted row': [copyOfRow(1, COLUMNS.replace('request_id', 'gen_random_uuid()')), 'forged 7'],
    'a replayed genuine row': [`drop index history_request; ${copyOfRow(1)}`, 'copied 7'],
    'a row removed with its seal': [
      `delete from issuance_history where id = 3; delete from seals where ${HISTORY} and number = 3`,
      'chainBroken 4',
    ],
    'the oldest rows removed with their seals': [
      `delete from issuance_history where id < 3; delete from seals where ${HISTORY} and number < 3`,
      'chainBroken 3',
    ],
    'a seal made to forget its row': [
      `delete from issuance_history where id = 3; update seals set ids = '{}' where ${HISTORY} and number = 3`,
      'sealEdited 3',
    ],
    'two rows that changed places': [
      `alter table issuance_history alter id drop identity; update issuance_history set id = -id where id in (1, 2);
       update issuance_history set id = id + 3 where id < 0`,
      'reordered 1',
    ],
    'a removal passed off as retention': [
      `insert into retention_marks select log, number, mac, 1, now(), 'x' from seals where ${HISTORY} and number = 1;
       delete from issuance_history where id = 1; delete from seals where ${HISTORY} and number = 1`,
      'markForged 1',
    ],
  };
  for (const [name, [statement, finding]] of Object.entries(TAMPERING)) {
    it(`finds ${name}, and says where`, async () => {
      const service = await withSixRows();
      await tamper(service, statement);
      expect(await findingsOf(service)).to.include(`issuance_history ${finding}`);
    });
  }

  it('finds an edit of the staff log, and a forged row that has since been sealed', async () => {
    const service = await withSixRows();
    await tamper(service, `update staff_log set actor = 'other' where id = 2`);
    await service.sql(copyOfRow(1, COLUMNS.replace('request_id', 'gen_random_uuid()')));
    await service.history.sealer.seal();
    expect(await findingsOf(service)).to.eql(['issuance_history forged 7', 'staff_log forged 2']);
  });

  it('only a checkpoint shows a cut-off tail, even after the chain has grown again', async () => {
    const service = await withSixRows();
    const checkpoint = await succeed(['history', 'checkpoint'], service.env);
    await service.token(SEMYONOV);
    await service.history.sealer.seal();
    expect(await findingsOf(service, parseCheckpoint(checkpoint))).to.eql([]);

    await tamper(
      service,
      `delete from issuance_history where id > 5; delete from seals where ${HISTORY} and number > 5`,
    );
    await service.token(SEMYONOV);
    expect(await succeed(['history', 'verify'], service.env)).to.contain('intact: 6 rows');
    const { code, stdout } = await cli(['history', 'verify', '--checkpoint', scratchFile(checkpoint)], service.env);
    expect([code, stdout]).to.eql([
      1,
      "issuance_history: the checkpoint's seal 6 is not in the chain: the tail was cut off or rewritten\n",
    ]);
  });

  it('seals a row whose commit lands after later rows have been sealed', async () => {
    const service = await startService();
    const slow = new Client(service.env.DATABASE_URL);
    await slow.connect();
    defer(() => slow.end());
    await slow.query('begin');
    const recorder = createRecorder(
      { query: async (statement) => (await slow.query(statement)).rows },
      service.keyring,
    );
    await recordRow({ history: { recorder } }, new Date());
    await service.token(SEMYONOV);
    await service.history.sealer.seal();
    await slow.query('commit');
    await service.history.sealer.seal();

    expect(await service.sql(`select ids from seals where ${HISTORY} order by number`)).to.eql([
      { ids: '{[2,3)}' },
      { ids: '{[1,2)}' },
    ]);
    expect(await findingsOf(service)).to.eql([]);
    await tamper(service, 'delete from issuance_history where id = 1');
    expect(await findingsOf(service)).to.eql(['issuance_history removed 1']);
  });

  it('two servers under load seal one chain by themselves, within ten seconds', async () => {
    const env = await newDatabase();
    const nodes = await times(2, () => startServer(env));
    for (let wave = 0; wave < 20; wave++) {
      expect(await statusesOf(100, (index) => nodes[index % 2].token(SEMYONOV))).to.eql({ 200: 100 });
    }
    await eventually(async () => expect(await sql(env.DATABASE_URL, 'select from unsealed_rows')).to.eql([]), 10_000);
    expect(await succeed(['history', 'verify'], env)).to.match(/intact: 2000 rows.*; 0 wait/);

    await sql(
      env.DATABASE_URL,
      `set session_replication_role = replica; update issuance_history set login = 'x' where id = 1234`,
    );
    const { code, stdout } = await cli(['history', 'verify'], env);
    expect([code, stdout]).to.eql([
      1,
      'issuance_history: row 1234 was edited or inserted: the service did not write it so\n',
    ]);
  });
});
