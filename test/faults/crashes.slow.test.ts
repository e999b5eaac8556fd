import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { statusesOf } from '../support/client';
import { ownCluster } from '../support/clusters';
import { visitor } from '../support/console';
import { loadSample, sql } from '../support/database';
import { scratchFolder } from '../support/files';
import { startServer } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { eventually } from '../support/wait';
import { expectAllRecorded, startLoad } from './load';

async function embedded() {
  const env = { DATA_DIR: scratchFolder() };
  await loadSample(env);
  return env;
}

async function expectOutage(server) {
  const url = `/auth/cod/token?${new URLSearchParams(SEMYONOV)}`;
  for (let round = 0; round < 2; round++) {
    const { status, body } = await server.http.get(url).timeout(5000);
    expect([status, body.message_code]).to.eql([500, '5097']);
  }
  await server.http.get('/health/ready').timeout(5000).expect(503);
  await server.http.get('/health/live').expect(200);
}

describe('crashes under load', () => {
  it('after a SIGKILL of the server every token received is in the history, and it starts again', async () => {
    const env = await embedded();
    for (let round = 0; round < 2; round++) {
      const server = await startServer(env);
      const load = startLoad(server);
      await load.flows();
      await server.stop('SIGKILL');
      await expectAllRecorded(await load.stop(), env);
    }
  });

  it('after a SIGKILL of the embedded PostgreSQL the server starts it again, with no token lost', async () => {
    const env = await embedded();
    const load = startLoad(await startServer(env));
    await load.flows();
    const postmaster = () => parseInt(readFileSync(join(env.DATA_DIR, 'postgres', 'postmaster.pid'), 'utf8'));
    const killed = postmaster();
    process.kill(killed, 'SIGKILL');
    await eventually(() => expect(postmaster()).to.be.above(0).and.not.equal(killed));
    await load.flows();
    await expectAllRecorded(await load.stop(), env);
  });

  it('a crashed PostgreSQL gives 500/5097 and loses no token, even with synchronous_commit off', async () => {
    const database = await ownCluster();
    await sql(database.env.DATABASE_URL, 'alter database postgres set synchronous_commit = off');
    const server = await startServer(database.env);
    const load = startLoad(server);
    const staff = visitor(server.url);
    await staff.csrf();
    await load.flows();
    await database.crash();
    await expectOutage(server);
    expect((await staff.get('/admin').expect(500)).text).to.contain('The service has a problem');
    await database.start();
    await load.flows();
    await server.http.get('/health/ready').expect(200);
    const received = await load.stop();
    expect([...received.refusals]).to.eql(['500/5097']);
    await expectAllRecorded(received, database.env);
  });

  it('a PostgreSQL that hangs gives 500/5097 within five seconds, and the service recovers by itself', async () => {
    const database = await ownCluster();
    const server = await startServer(database.env);
    const load = startLoad(server);
    await load.flows();
    const thaw = await database.freeze();
    await expectOutage(server);
    thaw();
    await load.flows();
    const received = await load.stop();
    expect([...received.refusals]).to.eql(['500/5097']);
    await expectAllRecorded(received, database.env);
  });

  it('the service follows a promoted standby, with every token and no restart', async () => {
    const database = await ownCluster();
    const standby = await database.addStandby();
    const DATABASE_URL = database.env.DATABASE_URL.replace('@', `@127.0.0.1:${standby.port},`);
    const env = { ...database.env, DATABASE_URL };
    const server = await startServer(env);
    const load = startLoad(server);
    await load.flows();
    await database.crash();
    await expectOutage(server);
    await standby.promote();
    await load.flows();
    await expectAllRecorded(await load.stop(), env);
    expect(await statusesOf(20, () => server.token(SEMYONOV))).to.eql({ 200: 20 });
  });
});
