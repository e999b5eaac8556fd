import { expect } from 'chai';
import { defer, perSuite } from '../support/cleanup';
import { statusesOf } from '../support/client';
import { addCards } from '../support/imports';
import { holding } from '../support/locks';
import { HOSPITAL } from '../support/sample';
import { eventually } from '../support/wait';
import { AS_AN_IMPORT, byPolicy, connectedClinic, connectHost, vendorCard, vendorDatabase } from './clinic';
import { HOST_PASSWORD } from './servers/engines';

export function describeOutages(engine, newHost) {
  describe('when the host or the registry is in trouble', () => {
    let clinic;
    let known;
    let strangers = 9000;
    const stranger = () => byPolicy(vendorCard(++strangers));
    perSuite(async () => {
      clinic = await connectedClinic(engine, newHost, { cards: 60, settings: { THROTTLE_PER_IDENTIFIER: '3' } });
      known = byPolicy(clinic.cards[0]);
    });
    beforeEach(async () => {
      clinic.proxy.mend();
      await eventually(async () => expect(await clinic.ask(known)).to.equal('200 confirmed'));
    });

    it('with the host down, a known patient gets a token from the copy while that is young, and anyone else 500', async () => {
      const closed = await clinic.update(clinic.cards[1], { isClosed: 1 });
      await clinic.sync();
      clinic.proxy.cut();
      expect(await clinic.ask(known)).to.equal('200 copy');
      expect(await clinic.ask(byPolicy(closed))).to.equal('500 unavailable copy');
      const guess = stranger();
      expect((await clinic.service.token(guess)).body).to.include({ code: 500, message_code: '5097' });
      expect(await statusesOf(4, () => clinic.service.token(guess))).to.eql({ 500: 2, 429: 2 });
      await eventually(async () => expect((await clinic.report()).state).to.equal('down'));

      await clinic.service.sql(`update source_status set swept_at = now() - interval '25 hours'`);
      expect(await statusesOf(5, () => clinic.service.token(known))).to.eql({ 500: 5 });
      clinic.proxy.mend();
      await eventually(async () => expect(await clinic.ask(known)).to.equal('200 confirmed'));
      await clinic.sync();
      await eventually(async () => expect((await clinic.report()).state).to.equal('ok'));
      expect(clinic.service.logs.join()).to.contain('a host is down').and.not.to.contain(HOST_PASSWORD);
    });

    it('after a link stalls in mid-result, nobody waits for the host until a probe succeeds', async () => {
      clinic.proxy.stall(100);
      expect(await clinic.ask(known)).to.equal('200 copy');
      const waits = [];
      for (let request = 0; request < 5; request++) {
        const started = performance.now();
        expect(await clinic.ask(known)).to.equal('200 copy');
        waits.push(performance.now() - started);
      }
      // A request that asks a stalled host cannot be answered before its second is over.
      expect(Math.min(...waits)).to.be.below(1000);
    });

    it('a table that the clinic has locked counts as a slow host', async () => {
      const unlock = await clinic.lock('hlt_MKAB');
      const answers = [await clinic.ask(known), await clinic.ask(stranger())];
      await unlock();
      expect(answers).to.eql(['200 copy', '500 unavailable copy']);
    });

    it('a host that stalls holds up neither another host, nor the list of sources, nor readiness', async () => {
      const { service } = clinic;
      const other = await vendorDatabase(engine, newHost, 0);
      const patient = await other.add({ MKABID: 7777 });
      const connected = await connectHost(service, 'zarechye', { url: other.url, preset: 'softrust' });
      clinic.proxy.stall();
      let stalled = true;
      const sweep = clinic.sync().catch(() => (stalled = false));
      const request = service.token(known);

      expect(await clinic.cardOf(byPolicy(patient), HOSPITAL)).to.equal(patient.UGUID);
      expect(await connected.sync()).to.include({ cards: 1 });
      expect(await service.sources.list()).to.have.length(2);
      await service.http.get('/health/ready').expect(200);
      expect(stalled).to.equal(true);
      await request;
      clinic.proxy.cut();
      clinic.proxy.dropAll();
      await sweep;
      await service.sources.remove({ source: 'cli', name: 'tester' }, connected.host);
    });

    it('a flood shares two connections with a sweep, in batches', async () => {
      const { proxy, service, cards } = clinic;
      await eventually(() => expect(proxy.open()).to.equal(1));
      Object.assign(proxy.seen, { mostAtOnce: 0, writesToHost: 0 });
      const flood = statusesOf(300, (index) => service.token(byPolicy(cards[10 + (index % 50)])));
      await clinic.sync();
      expect(await flood).to.eql({ 200: 300 });
      expect(proxy.seen.mostAtOnce).to.be.at.most(2);
      expect(proxy.seen.writesToHost).to.be.below(300);
    });

    it('a throttled request never reaches the host', async () => {
      const guess = stranger();
      await clinic.sync();
      for (let failure = 0; failure < 3; failure++) expect(await clinic.ask(guess)).to.equal('404 not_found confirmed');
      const before = clinic.proxy.seen.bytesToHost;
      expect(await statusesOf(10, () => clinic.service.token(guess))).to.eql({ 429: 10 });
      expect(clinic.proxy.seen.bytesToHost).to.equal(before);
    });

    it('while an import is writing, a closed or deleted card is refused, a new one gets 500, and the others their tokens', async () => {
      const { service, cards } = clinic;
      const release = await holding(service.env, AS_AN_IMPORT);
      const changed = [await clinic.update(cards[2], { isClosed: 1 }), await clinic.add(), cards[3]];
      await clinic.remove(cards[3]);
      const statuses = () => Promise.all(changed.map(async (card) => (await service.token(byPolicy(card))).status));
      const waiting = statuses();
      expect((await service.token(known)).status).to.equal(200);
      expect(await waiting).to.eql([403, 500, 404]);
      expect(await clinic.ask({ mkab: cards[2].UGUID })).to.equal('403 card_closed confirmed');
      expect(await clinic.ask({ mkab: cards[3].UGUID })).to.equal('404 not_found confirmed');
      await release();
      expect(await statuses()).to.eql([403, 200, 404]);
    });

    it('a closing that could not be written is not forgotten when the host then goes down', async () => {
      const release = await holding(clinic.service.env, AS_AN_IMPORT);
      const query = byPolicy(await clinic.update(clinic.cards[5], { isClosed: 1 }));
      expect(await clinic.ask(query)).to.equal('403 card_closed confirmed');
      await eventually(async () => expect(await clinic.service.sql('select from held_changes')).to.have.length(1));
      await release();
      clinic.proxy.cut();
      expect([await clinic.ask(query), await clinic.ask(known)]).to.eql(['500 unavailable', '200 copy']);
    });

    it('a change that is written between a request’s look-up and its live check still decides the answer', async () => {
      const { service, cards } = clinic;
      const card = await clinic.update(cards[4], { isClosed: 1 });
      const { live } = service.sources;
      const { channelTo } = live;
      defer(() => (live.channelTo = channelTo));
      live.channelTo = (...args) => {
        const channel = channelTo(...args);
        return { ...channel, compare: (...asked) => clinic.sync().then(() => channel.compare(...asked)) };
      };
      expect(await clinic.ask(byPolicy(card))).to.equal('403 card_closed confirmed');
    });

    it('a card from a file that the host does not have still answers, and not as confirmed', async () => {
      await addCards(clinic.service, [{ n_pol: '771234569' }]);
      await clinic.sync();
      expect(await clinic.ask({ n_pol: '771234569', birthday: '1970-02-01' })).to.equal('200 copy');
    });
  });
}
