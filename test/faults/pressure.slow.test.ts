import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { expect } from 'chai';
import { defer } from '../support/cleanup';
import { statusesOf, times } from '../support/client';
import { signedIn } from '../support/console';
import { newDatabase, sql } from '../support/database';
import { scratchFile } from '../support/files';
import { ANYONE, csvOf } from '../support/imports';
import { holding, whenBlocked } from '../support/locks';
import { launchCli, startServer, succeed } from '../support/processes';
import { card, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';

function socketTo({ url }) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => undefined);
  defer(() => socket.destroy());
  return socket;
}

describe('pressure', () => {
  it('SIGTERM finishes what is in flight, seals it, and exits cleanly', async () => {
    const env = await newDatabase();
    const server = await startServer(env);
    const release = await holding(env, 'lock table cards');
    const answer = server.token(SEMYONOV);
    await whenBlocked(env);
    const ending = server.stop();
    await server.printed(/stopping/, 'stderr');
    await release();
    expect([(await answer).status, (await ending).code]).to.eql([200, 0]);
    expect(await succeed(['history', 'verify'], env)).to.match(/intact: 1 rows.*; 0 wait/);
  });

  for (const [fate, befall] of [
    ['gone', 'destroy'],
    ['stopped reading', 'pause'],
  ]) {
    it(`the server goes on, and still stops, when the reader of its log has ${fate}`, async () => {
      const server = await startServer(await newDatabase());
      server.child.stderr[befall]();
      for (let wave = 0; wave < (befall === 'pause' ? 30 : 1); wave++) {
        expect(await statusesOf(100, () => server.token(SEMYONOV))).to.eql({ 200: 100 });
      }
      server.child.kill();
      expect((await once(server.child, 'exit'))[0]).to.equal(0);
    });
  }

  it('past the bound of the queue requests are refused while the first ones still wait', async () => {
    const env = await newDatabase();
    const server = await startServer(env);
    const release = await holding(env, 'lock table cards');
    // Each socket carries many requests at once, so that the test needs few file descriptors.
    const requests = `GET /auth/cod/token?mkab=${card(1)} HTTP/1.1\r\nHost: test\r\n\r\n`.repeat(30);
    await times(100, () => socketTo(server).resume().write(requests));
    await server.printed(/Too many requests are waiting/, 'stderr');
    const [, waiting] = /queue="lookup"\} (\d+)/.exec((await server.http.get('/metrics')).text);
    expect(Number(waiting)).to.be.within(1, 2048);
    await release();
    await eventually(async () => expect((await server.token(SEMYONOV)).status).to.equal(200));
    await eventually(async () =>
      expect((await sql(env.DATABASE_URL, 'select from issuance_history')).length).to.be.above(2048),
    );
  });

  it('a client that never finishes its request, or never starts one, is cut off', async () => {
    const server = await startServer(await newDatabase());
    const [head, body, silent] = await times(3, () => socketTo(server).resume());
    head.write('GET /auth/cod/token HTTP/1.1\r\nX: ');
    body.write('POST /admin/login HTTP/1.1\r\nHost: test\r\nContent-Type: application/x-www-form-urlencoded\r\n');
    body.write('Content-Length: 9999\r\n\r\n');
    const drip = setInterval(() => [head, body].forEach((socket) => socket.write('x')), 500);
    defer(() => clearInterval(drip));
    expect((await server.token(SEMYONOV)).status).to.equal(200);
    await eventually(
      () => expect([head, body, silent].map(({ destroyed }) => destroyed)).to.eql([true, true, true]),
      45_000,
    );
  });

  it('an export that nobody reads holds no database connection, and is dropped', async () => {
    const service = await startService();
    await service.sql(`insert into issuance_history (at, request_id, status, outcome, token_type, login, address, tag)
      select now(), gen_random_uuid(), 200, 'issued', 'CodToken', repeat('я', 250), '192.0.2.1', '' from generate_series(1, 60000)`);
    const cookie = (await (await signedIn(service, 'auditor')).get('/admin/account'))
      .get('Set-Cookie')[0]
      .split(';')[0];
    await times(8, async () => {
      const request = get(`${service.url}/admin/history.csv`, { headers: { cookie } }).on('error', () => undefined);
      defer(() => request.destroy());
      (await once(request, 'response'))[0].on('error', () => undefined);
    });
    await eventually(() => expect(service.db.usage().console).to.include({ used: 0, waiting: 0 }));
    expect((await service.token(SEMYONOV)).status).to.equal(200);
    // Waiting for the drop takes a minute, so only CI does.
    await eventually(
      () => expect(service.logs.filter((line) => line.includes('"abandoned"'))).to.have.length(8),
      90_000,
    );
  });

  it('an import that is killed as it writes leaves the registry as it was, and tokens flow meanwhile', async () => {
    const env = await newDatabase();
    const server = await startServer(env);
    const before = await sql(env.DATABASE_URL, 'select * from cards order by guid');
    const file = scratchFile(
      csvOf([
        { ...ANYONE, mkab: card(10) },
        { ...ANYONE, mkab: card(1) },
      ]),
    );
    const release = await holding(env, `select from cards where guid = '${card(1)}' for update`);
    const importer = launchCli(['import', 'cards', file], env);
    await whenBlocked(env);
    expect([(await server.token(SEMYONOV)).status, (await server.token({ mkab: card(10) })).status]).to.eql([200, 404]);
    await importer.stop('SIGKILL');
    await whenBlocked(env, 0);
    await release();
    expect(await sql(env.DATABASE_URL, 'select * from cards order by guid')).to.eql(before);
    expect(await succeed(['import', 'cards', file], env)).to.contain('1 added, 1 changed');
  });
});
