import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { inventGuid } from '../../app/demo/people';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { byPolicy, connectedClinic, connectHost, vendorCard, vendorDatabase } from './clinic';

const FIVE_A_SECOND = 200;

export function describeFarHost(engine, newHost) {
  describe('a far or busy host', () => {
    let clinic;
    perSuite(async () => {
      clinic = await connectedClinic(engine, newHost, { cards: 30 });
      await clinic.ask({ mkab: inventGuid('nobody') });
    });
    afterEach(() => clinic.proxy.mend());

    it('gives a closed card 403 and a new one its token, at a round trip of 300 ms and five requests a second', async () => {
      const cards = [];
      for (const card of clinic.cards.slice(0, 8))
        cards.push(await clinic.update(card, { isClosed: 1 }), await clinic.add());
      clinic.proxy.delay(300);
      const answers = await times(cards.length, (at) =>
        sleep(at * FIVE_A_SECOND).then(() => clinic.service.token(byPolicy(cards[at]))),
      );
      expect(answers.map(({ status }) => status)).to.eql(cards.map(({ isClosed }) => (isClosed ? 403 : 200)));
    });

    const CHANGES = {
      'a deleted card 404': [404, (card) => clinic.remove(card).then(() => card)],
      'a corrected birthday its token': [200, (card) => clinic.update(card, { DATE_BD: '1971-03-04' })],
      'a card that takes the place of a closed one its token': [
        200,
        async ({ MKABID, ...patient }) => {
          await clinic.update({ MKABID }, { isClosed: 1 });
          return clinic.add({ ...patient, UGUID: inventGuid('second card') });
        },
      ],
    };
    for (const [at, [change, [status, make]]] of Object.entries(CHANGES).entries()) {
      it(`gives ${change}, at a round trip of 300 ms`, async () => {
        const card = await make(clinic.cards[10 + at]);
        clinic.proxy.delay(300);
        expect((await clinic.service.token(byPolicy(card))).status).to.equal(status);
      });
    }

    it("serves its new cards during another host's first sweep", async () => {
      const other = await vendorDatabase(engine, newHost, 0);
      await other.db.batchInsert(
        'hlt_MKAB',
        Array.from({ length: 4000 }, (_, at) => vendorCard(100_000 + at)),
        100,
      );
      let isSweeping = true;
      const sweep = connectHost(clinic.service, 'zarechye', { url: other.url, preset: 'softrust' }).finally(
        () => (isSweeping = false),
      );
      const statuses = [];
      while (isSweeping) statuses.push((await clinic.service.token(byPolicy(await clinic.add()))).status);
      await sweep;
      expect(new Set(statuses)).to.eql(new Set([200]));
    });
  });
}
