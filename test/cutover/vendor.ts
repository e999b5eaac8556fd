// A stand-in for the vendor's service. It differs from us on purpose, and shares no code with us.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import jwt from 'jsonwebtoken';
import { defer } from '../support/cleanup';
import { ROOT } from '../support/files';
import { DOCTOR_DESK } from '../support/sample';
import { startService } from '../support/service';

export const VENDOR_KEY = "the vendor's key, which is long enough";
export const CALL_CENTRE = 'dddddddd-0000-4000-8000-00000000000d';
const APPLICATIONS = { undefined: 'Internet', [DOCTOR_DESK]: 'DoctorDesk', [CALL_CENTRE]: 'CallCentre' };

const fixture = (name) => parse(readFileSync(join(ROOT, 'test', 'fixtures', name)), { columns: true });
const ticks = (ms) => new Date(ms + 3 * 3_600_000).toISOString().replace('Z', '1234+03:00');

export const refusal = (Status, Code, Text = 'Отказано') => [Status, { Ok: false, Status, Error: { Code, Text } }];

/** What a service that was written for this vendor does with a token. Throws unless it has the vendor's form. */
export function verifyAsVendorsClient(token) {
  const claims = jwt.verify(token, VENDOR_KEY, { algorithms: ['HS256'], audience: 'registry' });
  const [from, to] = [claims.ValidFrom, claims.ValidTo].map(
    (time) => /^.{19}\.\d{7}\+03:00$/.test(time) && Date.parse(time),
  );
  if (!(from <= Date.now() + 1000 && Date.now() < to)) throw new Error('the token is not valid now');
  if (!['True', 'False'].includes(claims.IsPrivileged)) throw new Error('IsPrivileged is no .NET flag');
  const patient = { lpu: claims.Pat?.Card && `${claims.Pat.Org} ${claims.Pat.Card}`, region: claims.Patient?.Guid }[
    claims.Kind
  ];
  if (!patient) throw new Error('the token names no patient');
  return { patient, application: claims.App, login: claims.Login, doctor: claims.Doctor };
}

/** It takes the first card that fits, even a twin's or a closed one. */
export async function startVendor() {
  const vendor = {
    lpus: fixture('lpus.csv'),
    cards: fixture('cards.csv'),
    key: VENDOR_KEY,
    lifetimeMs: 600_000,
    requests: [],
    connections: 0,
    /** May answer in the vendor's place, with `[status, body]` or by itself. */
    instead: undefined,

    /** `card` needs only the values that the token is to have. */
    issue(card, lpu?, query = {}, application = 'Internet') {
      const [begin, end] = [ticks(Date.now()), ticks(Date.now() + vendor.lifetimeMs)];
      const claims = {
        ...(lpu ? { Pat: { Org: lpu.toUpperCase(), Card: card.mkab } } : { Patient: { Guid: card.personguid } }),
        ...{
          Kind: lpu ? 'lpu' : 'region',
          ValidFrom: begin,
          ValidTo: end,
          App: application,
          Login: query.login ?? null,
        },
        ...{ IsPrivileged: 'False', aud: 'registry', Nonce: randomUUID(), Surname: card.family, Enp: card.enp },
        Doctor: query.userGuid && { Id: query.userGuid, Org: query.userLpu },
      };
      const token = jwt.sign(claims, vendor.key, { noTimestamp: true });
      return [200, { token, tokenBeginLifeTime: begin, tokenEndLifeTime: end }];
    },
  };

  function answer({ url, headers }) {
    const query = Object.fromEntries(new URLSearchParams(url.replace(/^[^?]*/, '')));
    const [, lpuId] = /auth\/+([^/]*)/i.exec(url);
    const lpu = vendor.lpus.find(({ guid, mcod }) => [guid, mcod].includes(lpuId));
    const application = APPLICATIONS[headers.clientapplication];
    if (!application) return refusal(403, 5096);
    if (!lpu && lpuId !== 'cod') return refusal(400, 5002);
    const hostOf = (card) => vendor.lpus.find(({ mcod }) => mcod === card.lpu).host;
    const card = vendor.cards.find(
      (one) =>
        (!lpu || hostOf(one) === lpu.host) &&
        (one.mkab === query.mkab || (one.birthday === query.birthday && [one.enp, one.n_pol].includes(query.n_pol))),
    );
    return card
      ? vendor.issue(card, lpu?.guid, query, application)
      : refusal(404, 4001, `Полис ${query.n_pol} не найден`);
  }

  const server = createServer(async (request, response) => {
    vendor.requests.push({ url: request.url, headers: request.headers });
    const given = vendor.instead ? await vendor.instead(request, response) : answer(request);
    if (!Array.isArray(given)) return;
    vendor.lastBody = JSON.stringify(given[1], undefined, 1);
    response.writeHead(given[0], { 'Content-Type': 'text/json', 'Set-Cookie': 'a=b' }).end(vendor.lastBody);
  }).on('connection', () => vendor.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  defer(stop);
  return Object.assign(vendor, { server, stop, url: `http://127.0.0.1:${server.address().port}` });
}

/** The service in front of a vendor of its own. */
export async function startInFront(settings = {}) {
  const vendor = await startVendor();
  const service = await startService({ VENDOR_URL: vendor.url, JWT_SECRET: VENDOR_KEY, ...settings });
  const { cutover, tokens } = service;

  /** Resolves to the answer's body, its token's claims, and the comparison. */
  async function ask(query, options?) {
    const { lpu = vendor.lpus[0].guid, ...headers } = options ?? {};
    const response = await fetch(`${service.url}/auth/${lpu}/token?${new URLSearchParams(query)}`, { headers });
    const body = await response.json();
    await cutover.idle();
    const [compared] = await cutover.results.find(
      { request_id: response.headers.get('X-Request-Id') },
      { order: 'asc', limit: 1 },
    );
    return { status: response.status, body, claims: body.token && jwt.decode(body.token), compared };
  }

  async function switchTo(target, side = 'ours') {
    const lpus = await service.lpus.load();
    await cutover.switchTo({ source: 'cli', name: 'tester' }, lpus, String(lpus.findHost(target)?.id ?? target), side);
    await tokens.referenceData.refresh();
  }
  return { ...service, vendor, ask, switchTo };
}
