import { expect } from 'chai';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { perSuite } from '../support/cleanup';
import { addCards } from '../support/imports';
import { holding, whenBlocked } from '../support/locks';
import { HOSPITAL } from '../support/sample';
import { startService } from '../support/service';
import { eventually, failureOf } from '../support/wait';
import { AS_AN_IMPORT, AT, byPolicy, connectedClinic, ZERO_GUID } from './clinic';

const NOTHING = { added: 0, changed: 0, missing: 0, held: 0 };

export async function rejectionsOf({ service, report }) {
  const lines = [];
  for await (const rows of service.sources.rejections((await report()).source)) {
    lines.push(...rows.flatMap(({ key, problems }) => problems.map(({ field }) => `${key} ${field}`)));
  }
  return lines.sort();
}

/** Changes if any card, key or staff-log row is written, even with the values that it had. */
export const writesIn = (service) =>
  service.sql(`select (select md5(string_agg(xmin::text || ctid::text, '' order by guid)) from cards) as cards,
    (select md5(string_agg(xmin::text || ctid::text, '' order by id)) from source_keys where row_hash <> '') as keys,
    (select count(*) from staff_log) as log`);

export function describeSweeps(engine, newHost) {
  describe('sweeps of a host of several pages', () => {
    // 2% of them is 42.
    const CARDS = 2100;
    let clinic;
    const missingCount = async () => (await clinic.service.sql(`select from cards where absent = 'missing'`)).length;
    perSuite(async () => (clinic = await connectedClinic(engine, newHost, { cards: CARDS })));
    afterEach(() => clinic.proxy.mend());

    it('take every card but the dummy row, and then write nothing while nothing changes', async () => {
      expect(await clinic.service.sql('select count(*)::int from cards')).to.eql([{ count: CARDS }]);
      const before = await writesIn(clinic.service);
      expect(await clinic.sync()).to.include({ ...NOTHING, cards: CARDS, rejected: 0 });
      expect(await writesIn(clinic.service)).to.eql(before);
    });

    it('count without writing in a dry run', async () => {
      const [gone, closed] = clinic.cards;
      const added = await clinic.add({ MKABID: 5 });
      await clinic.remove(gone);
      await clinic.update(closed, { isClosed: 1 });
      const before = await writesIn(clinic.service);
      expect(await clinic.sync({ dryRun: true })).to.include({ added: 1, closed: 1, missing: 1 });
      expect(await writesIn(clinic.service)).to.eql(before);
      await clinic.remove(added, closed);
      await clinic.restore(gone, closed);
    });

    it('mark a deleted card as missing, keep it, and bring it back when it returns', async () => {
      const gone = [clinic.cards[0], clinic.cards.at(-1)];
      await clinic.remove(...gone);
      expect(await clinic.sync()).to.include({ missing: 2 });
      expect(await missingCount()).to.equal(2);
      expect(await clinic.askCod(byPolicy(gone[0]))).to.equal('404 not_found');
      expect(await clinic.sync()).to.include(NOTHING);
      await clinic.restore(...gone);
      await clinic.sync();
      expect(await clinic.askCod(byPolicy(gone[0]))).to.equal('200 copy');
      expect(await missingCount()).to.equal(0);
    });

    it('do not mark a card that the pages skipped but its key still finds', async () => {
      const [skipped, changed] = clinic.cards;
      await clinic.remove(skipped);
      await clinic.update(changed, { OT: '' });
      // The sweep has read the first page, and waits to write its change.
      const release = await holding(clinic.service.env, AS_AN_IMPORT);
      const sweep = clinic.sync();
      await whenBlocked(clinic.service.env);
      await clinic.restore(skipped);
      await release();
      expect(await sweep).to.include({ changed: 1, missing: 0 });
    });

    it('do not overwrite a newer reading with the one that they waited to write', async () => {
      const card = await clinic.update(clinic.cards[2], { OT: '' });
      const release = await holding(clinic.service.env, AS_AN_IMPORT);
      const sweep = clinic.sync();
      await whenBlocked(clinic.service.env);
      // As a request on another node would, had it got in first.
      await clinic.service.sql('update source_keys set read_at = now() where key = $1', [card.MKABID]);
      await release();
      expect(await sweep).to.include({ changed: 0 });
      expect(await clinic.sync()).to.include({ changed: 1 });
    });

    for (const fault of ['cut', 'stall']) {
      it(`lose no card when the link is ${fault === 'cut' ? 'cut' : 'stalled and then dropped'} in mid-result`, async () => {
        const { swept_at } = (await clinic.report()).status;
        clinic.proxy[fault](100_000);
        const failing = failureOf(clinic.sync());
        if (fault === 'stall') {
          await eventually(() => expect(clinic.proxy.isStalled()).to.equal(true));
          clinic.proxy.cut();
          clinic.proxy.dropAll();
        }
        expect((await failing).message).to.contain("the connection to the host's database failed");
        expect(await missingCount()).to.equal(0);
        expect(await clinic.report()).to.deep.nested.include({ state: 'down', 'status.swept_at': swept_at });
        clinic.proxy.mend();
        expect(await clinic.sync()).to.include(NOTHING);
        expect((await clinic.report()).state).to.equal('ok');
      });
    }

    it('mark up to 2% of the cards, and hold a larger loss, by sweep and by request, until it is accepted', async () => {
      const gone = clinic.cards.slice(100, 143);
      await clinic.remove(...gone.slice(1));
      expect(await clinic.sync({ dryRun: true })).to.include({ missing: 42, held: 0 });
      await clinic.remove(gone[0]);
      // New cards must not hide the loss from a request that comes before any sweep.
      const added = [await clinic.add(), await clinic.add()];
      expect(await clinic.ask(byPolicy(gone[0]))).to.equal('200 copy');
      await eventually(async () =>
        expect((await clinic.report()).status.last_sweep).to.include({ missing: 0, held: 43 }),
      );
      expect(await clinic.ask(byPolicy(gone[1]))).to.equal('200 copy');
      expect(await missingCount()).to.equal(0);
      const { text } = await clinic.service.http.get('/metrics');
      expect(text).to.contain('lpu_auth_source_held_cards{host="gp1"} 43');
      expect(text).to.contain('lpu_auth_source_state{host="gp1",state="held"} 1');

      expect(await clinic.sync({ acceptMissing: true })).to.include({ missing: 43, held: 0 });
      expect(await clinic.ask(byPolicy(gone[1]))).to.equal('404 not_found confirmed');
      await clinic.remove(...added);
      await clinic.restore(...gone);
      await clinic.sync();
    });

    it('let go of a held loss when the cards return', async () => {
      const gone = clinic.cards.slice(200, 300);
      await clinic.remove(...gone);
      expect(await clinic.sync()).to.include({ held: 100 });
      await clinic.restore(...gone);
      expect(await clinic.sync()).to.include(NOTHING);
      expect((await clinic.report()).state).to.equal('ok');
      expect(await clinic.ask(byPolicy(gone[0]))).to.equal('200 confirmed');
    });

    it('are shared between two nodes: one runs each, and takes over from a node that has died', async () => {
      const { service, proxy } = clinic;
      const other = await startService(service.env);
      await clinic.sync();
      proxy.seen.connections = 0;
      const { swept_at } = (await clinic.report()).status;
      await service.sql(`update source_status set next_sweep_at = now(), next_poll_at = 'infinity',
        lease_id = gen_random_uuid(), lease_until = now() + interval '1 second'`);
      await eventually(async () => expect((await clinic.report()).status.swept_at).to.be.above(swept_at));
      expect(proxy.seen.connections).to.equal(1);

      const card = await clinic.update(clinic.cards[400], { isClosed: 1 });
      const answers = await Promise.all([service, other].map((node) => node.token(byPolicy(card))));
      expect(answers.map(({ status }) => status)).to.eql([403, 403]);
    });
  });

  describe('the rows that a sweep meets', () => {
    const foreign = { ...inventPerson(5001), lpu: '0500201', mkab: inventGuid('foreign') };
    let clinic;
    perSuite(async () => {
      async function before(service, { cards }) {
        const named = { ...inventPerson(cards[0].MKABID), personguid: '', mkab: cards[0].UGUID };
        await addCards(service, [foreign, named, { ...inventPerson(cards[1].MKABID), personguid: '' }]);
      }
      clinic = await connectedClinic(engine, newHost, { before });
    });

    it('are recognised as the cards that files brought before, with or without their GUIDs', async () => {
      const present = await clinic.service.sql('select guid from cards where absent is null');
      expect(present.map(({ guid }) => guid)).to.have.members([
        foreign.mkab,
        ...clinic.cards.map(({ UGUID }) => UGUID),
      ]);
    });

    it('go to the ЛПУ that they name by GUID or МКОД if it is the host’s, and else to the default one', async () => {
      const cards = [];
      for (const rf_LPUID of Object.values(AT)) cards.push(await clinic.add({ rf_LPUID }));
      const lpus = await clinic.service.lpus.load();
      async function mcods() {
        await clinic.sync();
        const rows = await clinic.service.sql('select guid, lpu_id from cards');
        return cards.map(({ UGUID }) => lpus.byId(rows.find(({ guid }) => guid === UGUID).lpu_id).mcod);
      }
      expect(await mcods()).to.eql(['500101', '500101', '500102', '500101']);
      await clinic.change({ lpu_id: lpus.find('500102').id });
      expect(await mcods()).to.eql(['500102', '500101', '500102', '500102']);
    });

    it('are taken if they are good and listed if not, lose no card, and never touch another host’s', async () => {
      const known = await clinic.update(clinic.cards[2], { FAMILY: '', NAME: '' });
      const bad = await clinic.add({ SS: '12-34' });
      const intruder = await clinic.add({ UGUID: foreign.mkab, isClosed: 1 });
      const double = await clinic.add({ UGUID: clinic.cards[3].UGUID });
      const good = await clinic.add({ UGUID: ZERO_GUID });
      await clinic.sync();
      const expected = [
        `${known.MKABID} family`,
        `${bad.MKABID} snils`,
        `${intruder.MKABID} mkab`,
        `${double.MKABID} mkab`,
      ];
      expect(await rejectionsOf(clinic)).to.eql(expected.sort());
      expect(await clinic.ask(byPolicy(known))).to.equal('200 copy');
      expect(await clinic.ask(byPolicy(good))).to.equal('200 confirmed');
      expect(await clinic.ask(byPolicy(double))).to.equal('404 not_found confirmed');
      expect(await clinic.cardOf({ n_pol: foreign.enp, birthday: foreign.birthday }, HOSPITAL)).to.equal(foreign.mkab);

      const before = await writesIn(clinic.service);
      expect(await clinic.sync()).to.include({ ...NOTHING, rejected: 3, flawed: 1 });
      expect(await writesIn(clinic.service)).to.eql(before);

      await clinic.update(known, clinic.cards[2]);
      await clinic.update(bad, { SS: '' });
      await clinic.remove(intruder, double);
      expect(await clinic.sync()).to.include({ added: 0, missing: 0 });
      expect(await rejectionsOf(clinic)).to.eql([]);
    });
  });
}
