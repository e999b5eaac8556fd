import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { revertJob } from '../../app/imports/jobs/revert';
import { lockRegistry } from '../../app/registry/changes/lock';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { importCards, importFile, storedCards, typedCard } from '../support/imports';
import { A, A2, B, emptyRegistry, enp, MAN, startRegistry, THIRD, WOMAN } from '../support/people';
import { card } from '../support/sample';
import { eventually, failureOf } from '../support/wait';

describe('reverting an import', () => {
  let service;
  perSuite(async () => (service = await startRegistry()));
  beforeEach(() => emptyRegistry(service));

  const revert = (which = 'last', options?) => service.imports.revert(TESTER, which, options);
  const lastId = async () => (await service.imports.list(0, 1))[0].id;
  const refusalOf = async (which) => (await failureOf(revert(which))).message;

  describe('of cards', () => {
    it('takes away what the wrong --lpu added, ends its tokens, and lets the right import follow', async () => {
      await service.load([0, B, MAN]);
      const { body, claims } = await service.token({ n_pol: MAN.enp, birthday: MAN.birthday }, { lpu: B });
      const caller = await service.application();
      expect((await revert()).reversal).to.include({ removed: 1, restored: 0, left: 0 });
      expect((await service.introspect(body.token, caller)).body).to.eql({ active: false });
      expect(await typedCard(service, claims.Patient.Mkab)).to.include({ family: MAN.family });

      await service.load([0, A, MAN]);
      expect((await service.token({ n_pol: MAN.enp, birthday: MAN.birthday }, { lpu: B })).status).to.equal(404);
      expect((await service.token({ n_pol: MAN.enp, birthday: MAN.birthday })).status).to.equal(200);
    });

    it('restores changed, closed and missing cards and their people, one import after another', async () => {
      await service.load([1, A, MAN], [2, A, WOMAN], [3, B, MAN]);
      const first = await storedCards(service);
      await service.load([1, A, { ...THIRD, closed: '1' }]);
      const second = await storedCards(service);
      await importCards(service, [{ mkab: card(4), lpu: A, ...WOMAN }], { full: true });
      await revert();
      expect(await storedCards(service)).to.eql(second);
      expect((await revert()).reversal).to.include({ restored: 1, joined: 1 });
      expect(await storedCards(service)).to.eql(first);
    });

    it('leaves and lists the cards that a clerk or a later import has changed', async () => {
      await service.load([1, A, MAN], [2, A, WOMAN], [3, A, THIRD]);
      const id = await lastId();
      await service.cards.close(WHOLE_REGION, TESTER, card(1), 'moved away');
      await service.load([2, A, { ...WOMAN, enp: enp(9) }]);
      expect((await revert(id)).left).to.have.members([card(1), card(2)]);
      expect((await storedCards(service)).map(({ guid }) => guid)).to.have.members([card(1), card(2)]);
      expect(await service.imports.leftovers(id, 0, 10)).to.have.members([card(1), card(2)]);
    });

    it('can be tried first, and the same file can be imported again afterwards', async () => {
      await service.load([1, A, MAN]);
      expect((await revert('last', { dryRun: true })).reversal).to.include({ removed: 1 });
      expect(await service.asks(MAN)).to.equal(card(1));
      await revert();
      expect(await service.load([1, A, MAN])).to.include({ added: 1 });
      expect(await service.asks(MAN)).to.equal(card(1));
    });

    it('happens once when two people ask at the same moment, and is in the staff log', async () => {
      await service.load([1, A, MAN]);
      const id = await lastId();
      const outcomes = await Promise.allSettled([revert(id), revert(id)]);
      expect(outcomes.flatMap(({ reason }) => reason?.message ?? [])).to.eql([`Import ${id} is already reverted`]);
      const entries = await service.sql(
        `select from staff_log where action = 'import.revert' and subject = 'import:${id}'`,
      );
      expect(entries).to.have.length(1);
    });

    it('changes nothing if it fails at its last step', async () => {
      await service.load([1, A, MAN]);
      await service.sql(`alter table imports add constraint refuse check (status <> 'reverted') not valid`);
      await failureOf(revert()).finally(() => service.sql('alter table imports drop constraint refuse'));
      expect(await service.asks(MAN)).to.equal(card(1));
      expect((await revert()).reversal).to.include({ removed: 1 });
    });

    it('works for 30 days, after which the old values are forgotten', async () => {
      await service.load([1, A, MAN]);
      await service.load([1, A, { ...MAN, enp: enp(9) }]);
      const id = await lastId();
      const age = async (interval) => {
        await service.sql(`update imports set applied_at = now() - interval '${interval}' where id = ${id}`);
        await service.imports.sweep();
        return service.sql('select from card_snapshots where changed_in = (select version from registry_version)');
      };
      expect(await age('29 days 23 hours')).to.have.length(1);
      expect((await revert(id, { dryRun: true })).reversal).to.include({ restored: 1 });
      await age('30 days 1 minute');
      expect(await refusalOf(id)).to.contain('more than 30 days');
      expect(await age('32 days')).to.eql([]);
    });

    it('is refused for an import that failed, does not exist or was made before the upgrade', async () => {
      await importCards(service, [{ birthday: 'вчера' }]);
      expect(await refusalOf(await lastId())).to.contain('was not applied');
      expect(await refusalOf(999_999)).to.contain('There is no import 999999');
      await service.load([1, A, MAN]);
      await service.sql(`update imports set applied_at = null, undo = null where id = ${await lastId()}`);
      expect(await refusalOf(await lastId())).to.contain('before the upgrade');
    });
  });

  describe('of ЛПУ', () => {
    const lpus = async () => (await service.lpus.load()).all;
    const importLpus = (...rows) => importFile(service, ['guid,mcod,name,host', ...rows].join('\n'), {}, 'lpus');
    const guidOf = async (mcod) => (await service.lpus.load()).find(mcod).guid;

    it('restores names, codes and hosts, and takes away the added ones', async () => {
      const before = await lpus();
      const [one, two, three] = await Promise.all([A, A2, B].map(guidOf));
      await importLpus(
        `${one},${A2},Первая,новый`,
        `${two},${A},Вторая,`,
        `${three},700001,Третья,новый`,
        ',700002,Новая,новый',
      );
      expect((await revert()).reversal).to.include({ restored: 3, removed: 1, left: 0 });
      expect(await lpus()).to.eql(before);
      await service.tokens.referenceData.refresh();
      expect((await service.token({ mkab: card(1) }, { lpu: '700001' })).status).to.equal(400);
    });

    it('gives a renamed host its name back', async () => {
      const before = await lpus();
      await importLpus(`,${A},Первая,другое имя`, `,${A2},Вторая,другое имя`);
      await revert();
      expect(await lpus()).to.eql(before);
    });

    it('leaves one that has cards or has been changed since', async () => {
      await importLpus(',700011,С картами,', ',700012,Исправленная,', ',700013,Лишняя,');
      const id = await lastId();
      await service.load([1, '700011', MAN]);
      await importLpus(',700012,Верная,');
      const { left, reversal } = await revert(id);
      expect(left).to.have.members([await guidOf('700011'), await guidOf('700012')]);
      expect(reversal.removed).to.equal(1);
    });

    it('fails an import of cards that was reading its file when their ЛПУ was taken away', async () => {
      await importLpus(',700021,Мимолётная,');
      const id = await lastId();
      const blocker = await service.db.console.transaction();
      await lockRegistry(blocker);
      const importing = failureOf(importCards(service, [{ lpu: '700021', ...MAN }]));
      await eventually(async () => expect((await service.imports.get(id + 1))?.progress?.stage).to.equal('waiting'));
      await revertJob(blocker, id, { actor: TESTER, staffLog: service.staffLog, timeZone: 'UTC' });
      await blocker.commit();
      expect((await importing).message).to.contain('was removed');
      expect(await storedCards(service)).to.eql([]);
    });
  });
});
