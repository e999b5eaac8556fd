import type { Clock } from '../time/clock';
import { inventGuid } from './people';
import { demoCards, VENDOR_EXAMPLE } from './registry';

export interface DemoRequest {
  at: Date;
  application: string;
  lpuId: string | undefined;
  address: string;
  query: Record<string, string | undefined>;
}

type Card = ReturnType<typeof demoCards>[number];
type Sender = () => Omit<DemoRequest, 'at'>;
type Hours = [from: number, until: number];

const DAYS = 28;
const HOUR_MS = 3_600_000;
const OPENING_HOURS: Hours = [8.5, 19];
const DOCTORS = ['terapevt1', 'terapevt2', 'pediatr', 'hirurg', 'okulist', 'nevrolog', 'dezhurant'];
const KIOSKS = ['kiosk1', 'kiosk2'];

/** Steps evenly but unpredictably through [0, 1), the same way on every run. */
function sequence(): () => number {
  let step = 0;
  return () => parseInt(inventGuid(`request ${step++}`).slice(0, 8), 16) / 2 ** 32;
}

/** What each kind of client sends for a random patient, mistakes included. */
function senders(random: () => number): {
  doctor: (login: string, realName?: string) => Sender;
  kiosk: (login: string) => Sender;
  guesser: (login: string) => Sender;
  portal: Sender;
} {
  const pick = <Item>(items: Item[]): Item => items[Math.floor(random() * items.length)] as Item;
  const cards = demoCards();
  const policyOf = (card: Card): Card =>
    card.n_pol ? { s_pol: card.s_pol ?? '', n_pol: card.n_pol } : { n_pol: card.enp ?? '' };

  function patient(): { card: Card; birthday: string | undefined; lpuId: string | undefined } {
    const card = pick(cards);
    return {
      card,
      birthday: random() < 0.07 ? '1990-01-01' : random() < 0.02 ? '02.05.83' : card.birthday,
      lpuId: random() < 0.04 ? pick(cards).lpu : random() < 0.15 ? undefined : card.lpu,
    };
  }

  const atKiosk = (lpuId: string | undefined, query: DemoRequest['query']): ReturnType<Sender> => ({
    lpuId,
    application: 'Infomat',
    address: '198.51.100.31',
    query,
  });

  return {
    doctor:
      (login, realName = login) =>
      () => {
        const { card, lpuId } = patient();
        return {
          lpuId,
          application: pick(['WebMis1', 'WebMis1', 'DoctorDesk']),
          address: '198.51.100.20',
          query: { mkab: card.mkab, login, userLpu: VENDOR_EXAMPLE.lpu, userGuid: inventGuid(realName) },
        };
      },
    kiosk: (login) => () => {
      const { card, birthday, lpuId } = patient();
      const query = random() < 0.3 ? { s_doc: card.s_doc, n_doc: card.n_doc } : { ...policyOf(card), birthday };
      return atKiosk(lpuId, { ...query, login });
    },
    guesser: (login) => () => atKiosk('500101', { ...policyOf(pick(cards)), birthday: '1901-01-01', login }),
    portal() {
      const { card, birthday, lpuId } = patient();
      const policy = policyOf(card);
      const epgu = { epgu: 'true', f: card.family, n: card.name, p: card.patronymic, snils: card.snils };
      return {
        lpuId,
        application: 'Internet',
        address: `203.0.113.${1 + Math.floor(random() * 250)}`,
        query: { ...pick<object>([policy, policy, policy, { snils: card.snils }, epgu]), birthday },
      };
    },
  };
}

/** Four weeks of what portals, kiosks and doctors might have sent, oldest first, with one case of each unusual use. */
export function demoRequests(now: Date, clock: Clock): DemoRequest[] {
  const random = sequence();
  const { doctor, kiosk, guesser, portal } = senders(random);
  const requests: DemoRequest[] = [];

  function send(count: number, sender: Sender, midnight: Date, [from, until]: Hours): void {
    for (let left = count; left > 0; left--) {
      const hour = from + random() * (until - from);
      requests.push({ ...sender(), at: new Date(midnight.getTime() + hour * HOUR_MS) });
    }
  }
  const about = (count: number): number => count * (0.7 + 0.6 * random());
  const daysAgo = (days: number): Date => clock.startOf(clock.dayOf(now), -days);

  for (let days = DAYS; days >= 0; days--) {
    const midnight = daysAgo(days);
    const weekday = new Date(clock.dayOf(midnight)).getUTCDay();
    send(about(weekday % 6 === 0 ? 25 : 60), portal, midnight, [0, 24]);
    if (weekday === 0) continue;
    const load = weekday === 6 ? 0.4 : 1;
    for (const login of DOCTORS) send(about(4 * load), doctor(login), midnight, OPENING_HOURS);
    for (const login of KIOSKS) send(about(10 * load), kiosk(login), midnight, OPENING_HOURS);
  }

  send(70, doctor('okulist'), daysAgo(3), [13, 15]);
  send(9, doctor('nevrolog'), daysAgo(2), [2, 3]);
  send(16, guesser('kiosk2'), daysAgo(5), [19.2, 19.4]);
  send(4, doctor('dezhurant', 'a colleague'), daysAgo(4), [15, 18]);

  return requests.filter(({ at }) => at <= now).sort((one, other) => one.at.getTime() - other.at.getTime());
}
