import { inventGuid } from './people';
import { demoCards, VENDOR_EXAMPLE } from './registry';

export interface DemoRequest {
  at: Date;
  application: string;
  lpuId: string | undefined;
  address: string;
  query: Record<string, string | undefined>;
}

const DAYS = 28;
const DAY_MS = 86_400_000;
const DOCTORS = ['terapevt1', 'terapevt2', 'pediatr', 'hirurg'];

/** Steps evenly but unpredictably through [0, 1), the same way on every run. */
function sequence(): () => number {
  let step = 0;
  return () => parseInt(inventGuid(`request ${step++}`).slice(0, 8), 16) / 2 ** 32;
}

/** Four weeks of what portals, kiosks and doctors might have sent, mistakes included, oldest first. */
export function demoRequests(now: number): DemoRequest[] {
  const random = sequence();
  const pick = <Item>(items: Item[]): Item => items[Math.floor(random() * items.length)] as Item;
  const cards = demoCards();

  function request(at: Date): DemoRequest {
    const card = pick(cards);
    const birthday = random() < 0.07 ? '1990-01-01' : random() < 0.02 ? '02.05.83' : card.birthday;
    const lpuId = random() < 0.04 ? pick(cards).lpu : random() < 0.15 ? undefined : card.lpu;
    const channel = random();
    if (channel < 0.25) {
      const login = pick(DOCTORS);
      const query = { mkab: card.mkab, login, userLpu: VENDOR_EXAMPLE.lpu, userGuid: inventGuid(login) };
      return { at, lpuId, application: pick(['WebMis1', 'WebMis1', 'DoctorDesk']), address: '198.51.100.20', query };
    }
    const policy = card.n_pol ? { s_pol: card.s_pol, n_pol: card.n_pol } : { n_pol: card.enp };
    if (channel < 0.45) {
      const query = random() < 0.3 ? { s_doc: card.s_doc, n_doc: card.n_doc } : { ...policy, birthday };
      return {
        at,
        lpuId,
        application: 'Infomat',
        address: '198.51.100.31',
        query: { ...query, login: `kiosk${pick(['1', '2'])}` },
      };
    }
    const epgu = { epgu: 'true', f: card.family, n: card.name, p: card.patronymic, snils: card.snils };
    const query = { ...pick<object>([policy, policy, policy, { snils: card.snils }, epgu]), birthday };
    return { at, lpuId, application: 'Internet', address: `203.0.113.${1 + Math.floor(random() * 250)}`, query };
  }

  const times: number[] = [];
  for (let day = DAYS; day > 0; day--) {
    const start = now - day * DAY_MS;
    const weekend = [0, 6].includes(new Date(start + DAY_MS / 2).getUTCDay());
    for (let left = (weekend ? 35 : 110) * (0.8 + 0.4 * random()); left > 0; left--)
      times.push(start + random() * DAY_MS);
  }
  return times.sort((one, other) => one - other).map((time) => request(new Date(time)));
}
