// The four writers of an invented region: files, pushes, a host's database and clerks. Beside the real service they
// keep each card's `seen`: the numbers and person GUID that the service ought to have for it by now.
import { WHOLE_REGION } from '../../app/access/scope';
import { InputError } from '../../app/messages/errors';
import { TESTER } from '../support/database';
import { addCards } from '../support/imports';
import { daysAgo } from '../support/people';

const ALWAYS = ['family', 'name', 'patronymic', 'birthday', 'snils'];
const LINKING = ['enp', 'snils', 's_doc', 'n_doc', 'personguid'];

export function createWriters({ service, host, push }, region, random) {
  const { cards, pick, free, cardsOf, passToStranger } = region;
  let query;

  const returned = () => query.map((column) => column.split(' ')[0]);
  const see = (one, fields) =>
    (one.seen = { ...one.seen, ...Object.fromEntries(fields.map((field) => [field, one.row[field]])) });
  const isClean = (human) =>
    !human.held && !human.isBaby && !human.isParted && !cardsOf(human).some(({ held }) => held);
  const send = (rows) => (random() < 0.5 ? addCards(service, rows) : push(rows));

  async function guids() {
    const keys = await service.sql(`select key::int, card from source_keys where presence = 'present'`);
    return new Map(
      cards.map((one) => [one, one.isAtHost ? keys.find(({ key }) => key === one.key)?.card : one.row.mkab]),
    );
  }
  const guidOf = async (one) => (await guids()).get(one);

  async function write(changed) {
    const [hosted, filed] = [changed.filter((one) => one.isAtHost), changed.filter((one) => !one.isAtHost)];
    for (const one of filed) see(one, LINKING);
    if (filed.length > 0) await send(filed.map(({ row }) => row));
    for (const one of hosted) await host.put(one.key, see(one, returned()) && one.row);
    // The live check may be the first to meet the change.
    if (hosted.length > 0 && random() < 0.5)
      await service.token({ n_pol: hosted[0].owner.data.enp, birthday: hosted[0].row.birthday });
    if (hosted.length > 0) await host.sync();
  }

  async function correct(one, patch) {
    await service.cards.correct(WHOLE_REGION, TESTER, await guidOf(one), patch);
    return [];
  }

  async function changeQuery() {
    const maybe = (...columns) => (random() < 0.5 ? columns : []);
    const before = query ? returned() : [];
    query = [
      ...ALWAYS,
      pick(['enp', 'enp as n_pol']),
      ...maybe('mkab'),
      ...maybe('s_doc', 'n_doc'),
      ...maybe('personguid'),
    ];
    for (const one of cards.filter(({ isAtHost }) => isAtHost)) {
      for (const field of before) delete one.seen[field];
      see(one, returned());
    }
    await host.read(query);
  }

  /** Merges a person's own cards, or strangers by mistake, or moves a card out, and may undo it later. */
  async function decide(later) {
    const one = pick(free());
    const other = pick(random() < 0.6 ? free().filter(({ owner }) => owner === one.owner) : free());
    const [mistaken, owners, guid] = [other.owner !== one.owner, [one.owner, other.owner], await guidOf(one)];
    if (!owners.every(isClean)) return;
    const movesOut = !mistaken && random() < 0.4;
    try {
      if (movesOut) await service.decisions.moveOut(WHOLE_REGION, TESTER, guid);
      else await service.decisions.merge(WHOLE_REGION, TESTER, guid, await guidOf(other));
    } catch (error) {
      if (error instanceof InputError) return;
      throw error;
    }
    if (!mistaken && !movesOut && random() < 0.5) return;
    const [{ id }] = await service.decisions.about(WHOLE_REGION, [guid]);
    // While a wrong merge stands the two do open each other's cards, on the clerk's word.
    const mark = (value) =>
      owners.forEach((owner) => Object.assign(owner, mistaken ? { held: value } : { isParted: value }));
    mark(true);
    later(async () => {
      await service.decisions.undo(WHOLE_REGION, TESTER, id);
      mark(false);
      return [];
    });
  }

  const actions = {
    changeQuery,
    decide,

    async deleteAtHost(later) {
      const one = pick(free().filter(({ isAtHost }) => isAtHost));
      if (!one) return;
      const guid = await guidOf(one);
      // Its patient may get the card back under another key, and this row another card, without the clerks' entries.
      Object.assign(one, { isDeleted: true, isClosed: false, isDead: false, seen: {} });
      await host.delete(one.key);
      await host.sync();
      await send([{ ...one.row, mkab: guid, personguid: '' }]);
      const { name, birthday } = one.owner.data;
      later(() => [Object.assign(one, { isDeleted: false, row: { ...one.row, name, birthday } })]);
    },

    /** A file about a card that the host keeps, which may still be about the row's former patient. */
    async fileOverHost() {
      const one = pick(free().filter(({ isAtHost }) => isAtHost));
      const former = one?.formerRow;
      if (!one) return;
      const isStale =
        former &&
        former.name !== one.owner.data.name &&
        former.birthday !== one.owner.data.birthday &&
        former.name !== one.row.name &&
        former.birthday !== one.row.birthday;
      if (!isStale)
        see(
          one,
          LINKING.filter((field) => !returned().includes(field)),
        );
      await send([{ ...(isStale ? former : one.row), mkab: await guidOf(one) }]);
    },

    /** A row with all her numbers and no `mkab`, which has to be recognised as her one card in that ЛПУ. */
    async fileWithoutMkab() {
      const isRecognisable = ({ owner, row, seen }) =>
        cardsOf(owner).filter((other) => other.row.lpu === row.lpu).length === 1 &&
        ['enp', 'snils'].some((field) => seen[field] === owner.data[field]);
      const one = pick(
        free().filter((own) => !own.isAtHost && !own.typedOver && isClean(own.owner) && isRecognisable(own)),
      );
      if (!one) return;
      one.row = { ...one.row, ...one.owner.data };
      see(one, LINKING);
      await send([{ ...one.row, mkab: '' }]);
    },

    async wrongFile(later) {
      const one = pick(free().filter(({ isAtHost, owner }) => !isAtHost && isClean(owner)));
      const before = { ...one };
      if (!one || passToStranger(one).length === 0) return;
      one.held = true;
      await addCards(service, [one.row]);
      const [{ id }] = await service.imports.list(0, 1);
      later(async () => {
        const { left } = await service.imports.revert(TESTER, id);
        if (left.length > 0) throw new Error(`the revert left ${left}`);
        Object.assign(one, before, { held: false });
        return [];
      });
    },

    async typeOver() {
      const one = pick(free().filter(({ isAtHost, seen }) => !isAtHost && seen.enp?.startsWith('5')));
      if (!one || passToStranger(one).length === 0) return;
      const { family, name, patronymic, birthday, enp, snils } = Object.assign(one.row, one.owner.data, {
        personguid: '',
      });
      const names = { family, name, patronymic: patronymic || null, birthday };
      // The clerk's word stands over the former patient's row whenever that comes again.
      Object.assign(one, { seen: { enp, snils }, typedOver: [...(one.typedOver ?? []), one.formerRow] });
      await correct(one, {
        ...names,
        enp: [{ number: enp }],
        snils: [{ number: snils }],
        document: null,
        personGuid: null,
      });
    },

    async addPassport() {
      const one = pick(free().filter(({ seen }) => !seen.n_doc));
      if (one) await correct(one, { document: [{ series: one.owner.data.s_doc, number: one.owner.data.n_doc }] });
    },

    async close() {
      const one = pick(free());
      one.isClosed = one.owner.mayBeBarred = true;
      await service.cards.close(WHOLE_REGION, TESTER, await guidOf(one), 'moved away');
    },

    async enterDeath() {
      const one = pick(free().filter(({ owner }) => isClean(owner)));
      if (!one) return;
      one.isDead = one.owner.mayBeBarred = true;
      await service.people.setDeath(WHOLE_REGION, TESTER, await guidOf(one), daysAgo(2), undefined);
    },
  };

  return { write, correct, actions, guids, isClean };
}
