// An invented region in which the truth is known: whose each card is, whatever mistakes stand on it.
import { A, A2, B, enp, snils } from '../support/people';
import { card, person } from '../support/sample';

// The pools are small, so that strangers collide all the time.
const FAMILIES = ['Белова', 'Зуева', 'Носова', 'Рябова'];
const NAMES = ['Анна', 'Вера', 'Нина', 'Ольга'];
const PATRONYMICS = ['Ильинична', 'Петровна', ''];
const BIRTHDAYS = ['1960-01-02', '1960-02-01', '1975-06-10', '1990-09-09'];
const FILLERS = [
  { snils: '999-999-999 99' },
  { snils: '123-456-789 64' },
  { s_doc: '1111', n_doc: '111111' },
  { enp: '1111111111111111' },
];

export function createRegion(random) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const humans = [];
  /**
   * Each has `row`, as its file or host gives it, and `owner`. The host's database has the cards of one ЛПУ, each under
   * its `key`. A `held` card is in a passing state that others leave alone.
   */
  const cards = [];

  function born(values = {}) {
    const id = humans.length + 100;
    const identity = {
      family: pick(FAMILIES),
      name: pick(NAMES),
      patronymic: pick(PATRONYMICS),
      birthday: pick(BIRTHDAYS),
    };
    const numbers = { enp: enp(id), snils: snils(id), s_doc: '4605', n_doc: String(700_000 + id) };
    const human = { id, guid: person(id), data: { ...identity, ...numbers, ...values } };
    humans.push(human);
    return human;
  }

  /** As a clinic would enter her: some numbers missing, perhaps a filler, perhaps her person GUID. */
  function rowOf(human) {
    const gaps = pick([
      {},
      {},
      { enp: '' },
      { snils: '' },
      { s_doc: '', n_doc: '' },
      { snils: '', s_doc: '', n_doc: '' },
    ]);
    const filler = random() < 0.3 && !human.isBaby ? pick(FILLERS) : {};
    return { ...human.data, ...(human.isBaby ? {} : gaps), ...filler, personguid: random() < 0.25 ? human.guid : '' };
  }

  function register(owner, lpu = pick([A, A2, B])) {
    const key = cards.length + 100;
    const added = { owner, key, isAtHost: lpu === A, row: { ...rowOf(owner), mkab: card(key), lpu } };
    cards.push(added);
    return added;
  }

  const free = () => cards.filter((one) => !one.held && !one.isDeleted && !one.owner.isBaby && !one.owner.held);
  const cardsOf = (human) => cards.filter((one) => one.owner === human);
  const change = (one, values) => Object.assign(one, { row: { ...one.row, ...values } });
  const areStrangers = (one, other) => one.birthday !== other.birthday && one.name !== other.name;

  /** Gives the card's row to someone who has nothing in common with its patient. */
  function passToStranger(one) {
    // A card may miss the patients between, and two namesakes of one birthday need not differ enough to conflict.
    const former = [...(one.formerOwners ?? []), one.owner];
    const isStranger = (human) =>
      !human.isBaby &&
      !human.held &&
      [one.row, one.owner.data, ...(one.typedOver ?? [])].every((other) => areStrangers(human.data, other)) &&
      former.every((other) => other === human || areStrangers(human.data, other.data));
    const stranger = pick(humans.filter(isStranger));
    if (!stranger) return [];
    // At the host, a closing may have come to this row with its patient, from another key.
    if (one.isClosed || (one.isAtHost && one.owner.mayBeBarred)) stranger.mayBeBarred = true;
    return [
      change(
        Object.assign(one, {
          owner: stranger,
          formerOwners: former,
          formerRow: one.row,
          isDead: false,
          seen: undefined,
        }),
        rowOf(stranger),
      ),
    ];
  }

  /** Each returns the cards that it changed. `later` takes what puts a mistake right. */
  const events = {
    birth: () => [register(born())],
    anotherCard: () =>
      free()
        .slice(0, 1)
        .map(() => register(pick(free()).owner)),
    twins(later) {
      const mother = born();
      const shared = { ...mother.data, birthday: '2025-03-04', patronymic: '', name: 'Новорожденная', snils: '' };
      const twins = [0, 1].map(() => Object.assign(born(shared), { isBaby: true }));
      const added = twins.map((twin) => change(register(twin, A), { personguid: '' }));
      later(() =>
        twins.map((twin, at) => {
          Object.assign(twin.data, { name: NAMES[at], enp: enp(twin.id), snils: snils(twin.id) });
          return change(added[at], twin.data);
        }),
      );
      return [register(mother), ...added];
    },
    marriage() {
      const one = pick(free());
      one.owner.data.family = pick(FAMILIES);
      return [change(one, { family: one.owner.data.family })];
    },
    typo(later) {
      const [one, field] = [pick(free()), pick(['birthday', 'name'])];
      one.held = true;
      later(async (writers) => {
        one.held = false;
        const right = { [field]: one.owner.data[field] };
        return random() < 0.5 ? [change(one, right)] : writers.correct(one, right);
      });
      return [change(one, { [field]: pick(field === 'name' ? NAMES : BIRTHDAYS) })];
    },
    rewrite: () => passToStranger(pick(free())),
    sameAgain: () => free().filter(() => random() < 0.5),
    lateGuid() {
      const one = pick(free());
      return [change(one, { personguid: one.owner.guid })];
    },
    wrongGuid(later) {
      const rightful = pick(free().filter((one) => one.row.personguid && !one.isAtHost));
      const one = rightful && pick(free().filter((other) => areStrangers(other.row, rightful.row)));
      if (!one) return [];
      one.held = rightful.held = true;
      later(() => {
        one.held = rightful.held = false;
        return [change(one, { personguid: pick(['', one.owner.guid]) })];
      });
      return [change(one, { personguid: rightful.row.personguid })];
    },
  };

  return { humans, cards, events, pick, free, cardsOf, passToStranger };
}
