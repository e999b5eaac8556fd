// An invented vendor's service, which differs from ours on purpose.
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import jwt from 'jsonwebtoken';
import { inventGuid } from './people';
import { DEMO_LPUS, demoCards, VENDOR_EXAMPLE } from './registry';

export interface DemoVendor {
  url: string;
  /** What it signs with. */
  key: jwt.Secret;
}

/** The vendor knows them, and the demo's registry does not. */
export const UNKNOWN_TO_US = { application: inventGuid('call centre'), lpu: '500901' };

const LIFETIME_MS = 15 * 60_000;

/** Unlike us it takes the first card that fits, even a twin's, and does not look whether it is closed. */
function answer(
  { url = '', headers }: IncomingMessage,
  cards: ReturnType<typeof demoCards>,
  key: jwt.Secret,
): [number, object] {
  const query = Object.fromEntries(new URLSearchParams(url.replace(/^[^?]*/, '')));
  const [, lpuId] = /auth\/+([^/]+)/.exec(url) ?? [];
  const lpu = DEMO_LPUS.find(({ guid, mcod }) =>
    [guid, mcod].includes(lpuId === UNKNOWN_TO_US.lpu ? '500101' : (lpuId ?? '')),
  );
  const refuse = (status: number, code: number, text: string): [number, object] => [
    status,
    { Success: false, Error: { MessageCode: code, Message: text } },
  ];
  if (!lpu && lpuId !== 'cod') return refuse(400, 5002, 'Некорректный идентификатор ЛПУ');

  const inHost = DEMO_LPUS.filter((one) => one === lpu || !lpu || (lpu.host !== '' && one.host === lpu.host));
  const has = (card: (typeof cards)[number], ...names: string[]): boolean =>
    names.some((name) => query[name] && [card[name], name === 'n_pol' && card.enp].includes(query[name]));
  const card = cards
    .filter((one) => inHost.some(({ mcod }) => mcod === one.lpu))
    .find((one) => has(one, 'mkab', 'personguid', 'n_doc') || (has(one, 'birthday') && has(one, 'n_pol', 'snils')));
  if (!card) return refuse(404, 4001, 'По вашему полису и дате рождения не найдено ни одной медицинской карты.');

  const [begin, end] = [0, LIFETIME_MS].map((later) => new Date(Date.now() + later).toISOString());
  const names = { [VENDOR_EXAMPLE.application]: 'DoctorDesk', [UNKNOWN_TO_US.application]: 'CallCentre' };
  const claims = {
    Patient: lpu ? { Lpu: lpu.guid, Mkab: card.mkab } : { Guid: card.personguid },
    TokenBeginLifeTime: begin,
    TokenEndLifeTime: end,
    login: query.login ?? '',
    authSource: names[String(headers.clientapplication)] ?? 'Internet',
    tokenType: lpu ? 'LpuToken' : 'RegionToken',
    sessionId: inventGuid(String(Math.random())),
    User: query.userGuid && { Guid: query.userGuid, Lpu: query.userLpu },
  };
  return [
    200,
    { token: jwt.sign(claims, key, { noTimestamp: true }), tokenBeginLifeTime: begin, tokenEndLifeTime: end },
  ];
}

export async function startDemoVendor(): Promise<DemoVendor> {
  const cards = demoCards();
  const vendor: DemoVendor = { url: '', key: 'none yet' };
  const server = createServer((request, response) => {
    const [status, body] = answer(request, cards, vendor.key);
    response.writeHead(status, { 'Content-Type': 'application/json; charset=utf-8' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(vendor, { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
}
