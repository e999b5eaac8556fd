import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { readConfig } from '../../app/config';
import { LIMITS } from '../../app/cutover/vendor-client';
import { defer } from '../support/cleanup';
import { countBy, times } from '../support/client';
import { findingsOf } from '../support/history';
import { card, CLINIC, CLOSED, DOCTOR_DESK, HOSPITAL, person, SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';
import { eventually, failureOf } from '../support/wait';
import { refusal, startInFront, startVendor } from './vendor';

const OURS = { n_pol: '5099990000000052', birthday: '1975-05-11' };
const FAILED = { code: 500, message_code: '5097' };

/** Sends the path byte for byte, which `fetch` does not. */
async function rawGet(url, path, headers = {}) {
  const [response] = await once(get(url, { path, headers }), 'response');
  return { status: response.statusCode, headers: response.headers, bytes: Buffer.concat(await response.toArray()) };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function withLimits(limits) {
  const before = { ...LIMITS };
  Object.assign(LIMITS, limits);
  defer(() => Object.assign(LIMITS, before));
}

describe('with VENDOR_URL, a request for a host that has not been switched', () => {
  it('goes on as it came, without our secret or cookies, and its answer comes back unchanged', async () => {
    const { url, vendor } = await startInFront();
    const path = `/API/v2//auth/500101/token/?n_pol=${SEMYONOV.n_pol}&birthday=1983-05-02&f=%D1%e5%EC+%u0451&&x`;
    const headers = {
      ClientApplication: DOCTOR_DESK,
      ClientSecret: 'ours',
      Cookie: 'a=1',
      Authorization: 'Basic eDp5',
    };
    const answer = await rawGet(url, path, headers);

    const [sent] = vendor.requests;
    expect(sent.url).to.equal(path);
    expect(sent.headers).to.include({ clientapplication: DOCTOR_DESK, 'x-forwarded-for': '127.0.0.1' });
    expect(sent.headers).not.to.have.any.keys('clientsecret', 'cookie', 'authorization');
    expect([answer.status, answer.bytes.toString()]).to.eql([200, vendor.lastBody]);
    expect(answer.headers).to.include({ 'content-type': 'text/json', 'cache-control': 'no-store' });
    expect(answer.headers).not.to.have.any.keys('set-cookie', 'etag');
  });

  it("has a row that is marked as the vendor's, names the patient in the token, and verifies", async () => {
    const service = await startInFront();
    const { body } = await service.ask({ ...SEMYONOV, login: 'kiosk1' });
    const issued = { outcome: 'issued', answered_by: 'vendor', login: 'kiosk1', application: 'Internet' };
    expect(await service.lastRow()).to.include({
      ...issued,
      card_guid: card(1),
      person_guid: person(1),
      method: 'policy',
    });
    await service.ask(SEMYONOV, { lpu: 'cod' });
    expect(await service.lastRow()).to.include({ card_guid: null, person_guid: person(1), token_type: 'CodToken' });
    await service.ask(WRONG_BIRTHDAY);
    expect(await service.lastRow()).to.include({
      outcome: 'refused',
      status: 404,
      reason: 'vendor_refused',
      jti: null,
    });

    await service.history.sealer.seal();
    expect(await findingsOf(service)).to.eql([]);
    const tables = ['issuance_history', 'comparisons', 'vendor_samples', 'unknown_callers', 'staff_log'];
    const stored = JSON.stringify([
      service.logs,
      await Promise.all(tables.map((name) => service.sql(`table ${name}`))),
    ]);
    for (const secret of [...body.token.split('.').slice(1), SEMYONOV.n_pol, 'Семёнов'])
      expect(stored).not.to.contain(secret);
  });

  it('names a card or person that we do not know, too', async () => {
    const { ask, vendor, lastRow } = await startInFront();
    vendor.cards.push({ ...vendor.cards[0], mkab: card(70), personguid: person(70), enp: '700' });
    await ask({ ...SEMYONOV, n_pol: '700' });
    expect(await lastRow()).to.include({ card_guid: card(70), person_guid: null });
    await ask({ ...SEMYONOV, n_pol: '700' }, { lpu: 'cod' });
    expect(await lastRow()).to.include({ card_guid: null, person_guid: person(70) });
  });

  it('gives no token if its row cannot be written', async () => {
    const { ask, sql, vendor } = await startInFront();
    await sql('alter table issuance_history add constraint full_disk check (false) not valid');
    expect((await ask(SEMYONOV)).body)
      .to.include(FAILED)
      .and.not.have.property('token');
    expect(vendor.requests).to.have.length(1);
  });

  it('is not blocked by our checks, counts toward no throttle, and locks nobody', async () => {
    const { ask, sql, switchTo, configure } = await startInFront({ THROTTLE_PER_IDENTIFIER: '2' });
    for (let left = 5; left > 0; left--) expect((await ask(WRONG_BIRTHDAY)).status).to.equal(404);
    expect(await sql('table throttle_counters')).to.eql([]);
    await configure('Internet', { enabled: false });
    expect((await ask(SEMYONOV)).status).to.equal(200);
    await configure('Internet', { enabled: true });
    await switchTo('gp1');
    expect((await ask(SEMYONOV)).claims.Patient).to.eql({ Lpu: CLINIC, Mkab: card(1) });
  });

  it('is never passed on as HEAD or POST', async () => {
    const { http, vendor } = await startInFront();
    for (const method of ['head', 'post']) await http[method](`/auth/cod/token?mkab=${card(1)}`).expect(405);
    expect(vendor.requests).to.eql([]);
  });

  it("goes under the base's path, which is not doubled", async () => {
    const vendor = await startVendor();
    const { url } = await startService({ VENDOR_URL: `${vendor.url}/api/v2/` });
    for (const path of ['/auth/cod/token', '/api/v2/auth/cod/token', `${url}/auth/cod/token`]) await rawGet(url, path);
    expect(countBy(vendor.requests.map((request) => request.url))).to.eql({ '/api/v2/auth/cod/token': 3 });
  });

  it('reuses its connection, and survives the vendor dropping an idle one', async () => {
    const { ask, vendor } = await startInFront();
    for (let left = 3; left > 0; left--) await ask(SEMYONOV);
    expect(vendor.connections).to.equal(1);
    vendor.instead = (request) => void ((vendor.instead = undefined), request.socket.resetAndDestroy());
    expect((await ask(SEMYONOV)).status).to.equal(200);
  });

  it('reads a token that comes compressed, and passes it back so', async () => {
    const { url, vendor, lastRow } = await startInFront();
    const bytes = gzipSync(JSON.stringify(vendor.issue(vendor.cards[0], CLINIC)[1]));
    vendor.instead = (_request, response) => void response.writeHead(200, { 'Content-Encoding': 'gzip' }).end(bytes);
    const answer = await rawGet(url, '/auth/500101/token');
    expect([answer.headers['content-encoding'], answer.bytes]).to.eql(['gzip', bytes]);
    expect(await lastRow()).to.include({ outcome: 'issued', card_guid: card(1) });
  });
});

describe('when the vendor fails', () => {
  const FAILURES = {
    vendor_down: (_request, response) => void response.socket.destroy(),
    vendor_slow: (_request, response) => void response.write('{'),
    vendor_too_large: (_request, response) => void response.end('x'.repeat(300_000)),
  };
  for (const [cause, instead] of Object.entries(FAILURES)) {
    it(`(${cause}) the answer is 500/5097, and we do not stand in for it`, async () => {
      const { ask, vendor, lastRow } = await startInFront();
      if (cause === 'vendor_slow') withLimits({ answerWithinMs: 300 });
      vendor.instead = instead;
      const { status, body, compared } = await ask(SEMYONOV);
      expect([status, body.message_code, vendor.requests.length]).to.eql([500, '5097', 1]);
      expect(compared).to.include({ result: 'not_compared', cause });
      expect(await lastRow()).to.include({
        outcome: 'failed',
        reason: 'vendor_failed',
        answered_by: 'vendor',
        card_guid: null,
      });
    });
  }

  it('its own error page, or redirect, reaches the caller, and no redirect is followed', async () => {
    const { url, vendor, lastRow } = await startInFront();
    for (const status of [302, 503, 200]) {
      vendor.instead = (_request, response) =>
        void response.writeHead(status, { Location: vendor.url }).end('<h1>Ой</h1>');
      const answer = await rawGet(url, `/auth/cod/token?mkab=${card(1)}`);
      expect([answer.status, answer.bytes.toString(), answer.headers.location]).to.eql([
        status,
        '<h1>Ой</h1>',
        undefined,
      ]);
      expect(await lastRow()).to.include({ outcome: 'failed', status });
    }
    expect(vendor.requests).to.have.length(3);
  });

  it('only so many wait for it, and the hosts that we answer for do not wait at all', async () => {
    const { ask, token, vendor, switchTo } = await startInFront();
    withLimits({ waiting: 20 });
    await switchTo('zarechye');
    const held = [];
    vendor.instead = () => new Promise((resolve) => held.push(resolve));
    const waiting = times(20, () => token(SEMYONOV));
    await eventually(() => expect(held).to.have.length(20));

    expect((await ask(SEMYONOV)).compared).to.include({ result: 'not_compared', cause: 'vendor_busy' });
    expect((await ask(OURS, { lpu: HOSPITAL })).claims.Patient.Mkab).to.equal(card(7));
    for (const release of held) release(refusal(404, 4001));
    expect(countBy((await waiting).map(({ status }) => status))).to.eql({ 404: 20 });
  });
});

describe('switching', () => {
  const whoAnswers = async ({ ask, lastRow }) => {
    const sides = [];
    for (const lpu of [CLINIC, '500102', HOSPITAL, 'cod', '999999']) {
      await ask({ mkab: card(3) }, { lpu });
      sides.push((await lastRow()).answered_by ?? 'ours');
    }
    return sides.join(' ');
  };

  it('goes host by host and back, with a switch of its own for ЦОД, and only "all" covers unknown ЛПУ', async () => {
    const service = await startInFront();
    for (const [target, side, expected] of [
      ['gp1', 'ours', 'ours ours vendor vendor vendor'],
      ['cod', 'ours', 'ours ours vendor ours vendor'],
      ['gp1', 'vendor', 'vendor vendor vendor ours vendor'],
      ['all', 'ours', 'ours ours ours ours ours'],
      ['zarechye', 'vendor', 'ours ours vendor ours ours'],
      ['gp1', 'ours', 'ours ours vendor ours ours'],
      ['all', 'vendor', 'vendor vendor vendor vendor vendor'],
    ]) {
      await service.switchTo(target, side);
      expect(await whoAnswers(service), `${target} ${side}`).to.equal(expected);
    }
    expect(await service.sql(`select from staff_log where action = 'cutover.switch'`)).to.have.length(6);
  });

  it('reaches another node by itself, and means nothing to a node without VENDOR_URL', async () => {
    const first = await startInFront();
    const [second, alone] = [await startService(first.env), await startService({ ...first.env, VENDOR_URL: '' })];
    expect((await alone.token(SEMYONOV)).claims.tokenType).to.equal('LpuToken');
    await first.switchTo('gp1');
    await eventually(async () => expect((await second.token(CLOSED)).status).to.equal(403));
  });

  it('never has a refusal of ours retried at the vendor', async () => {
    const { ask, vendor, switchTo } = await startInFront();
    await switchTo('gp1');
    expect([(await ask(CLOSED)).status, vendor.requests]).to.eql([403, []]);
  });
});

describe('a VENDOR_URL', () => {
  it('must be a plain address, and is not quoted back', () => {
    for (const VENDOR_URL of [
      'vendor.example',
      'ftp://vendor.example',
      'http://me:sesame@vendor.example',
      'http://a/?b',
    ])
      expect(() => readConfig({ VENDOR_URL })).to.throw(/^VENDOR_URL must be an address(?!.*sesame)/);
  });

  it('that is our own address stops the start', async () => {
    const PORT = String(await freePort());
    for (const name of ['127.0.0.1', 'localhost']) {
      const failure = await failureOf(startService({ PORT, VENDOR_URL: `http://${name}:${PORT}` }));
      expect(failure.message).to.contain('VENDOR_URL leads back to this service');
    }
  });

  it('that leads back through a proxy fails at once, with one row', async () => {
    const { ask, url, vendor, sql } = await startInFront();
    vendor.instead = ({ url: path, headers }, response) =>
      void get(url, { path, headers }, (answer) => answer.pipe(response.writeHead(answer.statusCode)));
    const { body, compared } = await ask(SEMYONOV);
    expect(body).to.include(FAILED);
    expect([compared.cause, vendor.requests.length, (await sql('table issuance_history')).length]).to.eql([
      'vendor_loop',
      1,
      1,
    ]);
  });
});
