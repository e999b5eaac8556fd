import { expect } from 'chai';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { perSuite } from '../support/cleanup';
import { addCards } from '../support/imports';
import { eventually } from '../support/wait';
import { AT, byPassport, byPolicy, connectedClinic, vendorCard } from './clinic';

const TOKEN = '200 confirmed';
const NOT_FOUND = '404 not_found confirmed';
const CLOSED = '403 card_closed confirmed';

export function describeNextRequest(engine, newHost) {
  describe('a change at the host reaches the very next ЛПУ token request', () => {
    let clinic;
    let card;
    let used = 0;
    perSuite(async () => (clinic = await connectedClinic(engine, newHost, { cards: 40 })));
    beforeEach(() => (card = clinic.cards[used++]));
    // As if some time had passed, so that no answer is right only because its card has just been written.
    beforeEach(() => clinic.service.sql(`update source_keys set written_at = now() - interval '1 hour'`));

    const QUERIES = {
      policy: byPolicy,
      passport: byPassport,
      СНИЛС: ({ SS, DATE_BD }) => ({ snils: SS, birthday: DATE_BD }),
      mkab: ({ UGUID }) => ({ mkab: UGUID }),
    };
    for (const [method, queryOf] of Object.entries(QUERIES)) {
      it(`a card is added, closed, reopened, deleted and restored, and asked for by ${method}`, async () => {
        const added = await clinic.add();
        const query = queryOf(added);
        expect(await clinic.cardOf(query)).to.equal(added.UGUID);
        await clinic.update(added, { isClosed: 2 });
        expect(await clinic.ask(query)).to.equal(CLOSED);
        await clinic.update(added, { isClosed: 0 });
        expect(await clinic.ask(query)).to.equal(TOKEN);
        await clinic.sync();
        await clinic.remove(added);
        expect(await clinic.ask(query)).to.equal(NOT_FOUND);
        await clinic.restore(added);
        expect(await clinic.ask(query)).to.equal(TOKEN);
      });
    }

    it('a new policy works however it is spelled, and the old one stops, whichever is asked for first', async () => {
      await clinic.update(card, { S_POL: 'вм', N_POL: '№ 55-66 77' });
      expect(await clinic.ask({ ...byPolicy(card), s_pol: 'ВМ', n_pol: '556677' })).to.equal(TOKEN);
      expect(await clinic.ask(byPolicy(card))).to.equal(NOT_FOUND);
      await clinic.update(card, { S_POL: '', N_POL: card.N_POL });
      expect(await clinic.ask({ ...byPolicy(card), s_pol: 'ВМ', n_pol: '556677' })).to.equal(NOT_FOUND);
    });

    it('a policy in the table of policies works beside the card’s own, until it is deleted', async () => {
      const other = { ...byPolicy(card), s_pol: 'АБ', n_pol: '445566' };
      await clinic.db('hlt_PolisMKAB').insert({ PolisMKABID: 1, rf_MKABID: card.MKABID, S_POL: 'АБ', N_POL: '445566' });
      expect([await clinic.ask(other), await clinic.ask(byPolicy(card))]).to.eql([TOKEN, TOKEN]);
      await clinic.db('hlt_PolisMKAB').where({ PolisMKABID: 1 }).delete();
      expect(await clinic.ask(other)).to.equal(NOT_FOUND);
    });

    it('a corrected birthday works, also with a time of day, and the wrong one stops', async () => {
      const corrected = await clinic.update(card, { DATE_BD: '1971-03-04 15:30:00' });
      expect(await clinic.ask(byPolicy(corrected))).to.equal(TOKEN);
      await clinic.update(card, { DATE_BD: '1971-04-03' });
      expect(await clinic.ask(byPolicy(corrected))).to.equal(NOT_FOUND);
    });

    it('a twin who is registered on the same policy makes the request ambiguous, until the policy is corrected', async () => {
      const twin = await clinic.add({ DATE_BD: card.DATE_BD, N_POL: card.N_POL, NAME: 'Близнец' });
      expect(await clinic.ask(byPolicy(card))).to.equal('404 ambiguous confirmed');
      await clinic.update(twin, { N_POL: '123987456' });
      expect(await clinic.cardOf(byPolicy(card))).to.equal(card.UGUID);
    });

    it('so does a twin whose old card is given that policy', async () => {
      await clinic.update(clinic.cards[used++], { DATE_BD: card.DATE_BD, N_POL: card.N_POL, NAME: 'Близнец' });
      expect(await clinic.ask(byPolicy(card))).to.equal('404 ambiguous confirmed');
    });

    it('so does a stranger of another birthday who is registered with the same passport', async () => {
      await clinic.add({ S_DOC: card.S_DOC, N_DOC: card.N_DOC });
      expect(await clinic.ask(byPassport(card))).to.equal('404 ambiguous confirmed');
    });

    it('a card whose key is below the highest is found by its birthday, or by its GUID', async () => {
      const [one, other] = [await clinic.add({ MKABID: 11 }), await clinic.add({ MKABID: 12 })];
      expect([await clinic.ask(byPolicy(one)), await clinic.ask({ mkab: other.UGUID })]).to.eql([TOKEN, TOKEN]);
    });

    it('a closed card gives way to the patient’s other card, and a new card in the asked ЛПУ comes first', async () => {
      const second = await clinic.add({ ...card, MKABID: 13, UGUID: inventGuid('second'), rf_LPUID: AT.branch });
      expect(await clinic.inBranch(byPolicy(card))).to.equal(second.UGUID);
      await clinic.update(second, { isClosed: 1 });
      expect(await clinic.inBranch(byPolicy(card))).to.equal(card.UGUID);
    });

    it('a patient of another host gets the new card, also by a policy or person GUID that only the other host knows', async () => {
      const person = inventPerson(14);
      await addCards(clinic.service, [{ ...person, lpu: '0500201', mkab: inventGuid('elsewhere') }]);
      expect(await clinic.ask({ personguid: person.personguid })).to.equal('404 no_card_in_host confirmed');
      const added = await clinic.add({ MKABID: 14, N_POL: '' });
      expect(await clinic.cardOf({ n_pol: person.enp, birthday: person.birthday })).to.equal(added.UGUID);
      expect(await clinic.cardOf({ personguid: person.personguid })).to.equal(added.UGUID);
    });

    it('a card that is rewritten as someone else no longer opens for the first patient', async () => {
      const other = await clinic.update(card, { ...vendorCard(15), MKABID: card.MKABID, UGUID: card.UGUID });
      expect([await clinic.ask(byPassport(card)), await clinic.ask(byPolicy(other))]).to.eql([NOT_FOUND, TOKEN]);
    });

    it('a card that is given another GUID answers under that one alone', async () => {
      const { UGUID } = await clinic.update(card, { UGUID: inventGuid('renewed') });
      expect(await clinic.cardOf(byPolicy(card))).to.equal(UGUID);
      expect(await clinic.ask({ mkab: card.UGUID })).to.equal(NOT_FOUND);
    });

    it('a card that is entered again under another key goes on working', async () => {
      await clinic.remove(card);
      await clinic.restore({ ...card, MKABID: 16 });
      expect(await clinic.ask(byPolicy(card))).to.equal(TOKEN);
    });

    it('an older file does not reopen a card that the host has closed', async () => {
      await clinic.update(card, { isClosed: 1 });
      await clinic.sync();
      await addCards(clinic.service, [{ ...inventPerson(card.MKABID), mkab: card.UGUID, closed: '0' }]);
      expect(await clinic.ask(byPolicy(card))).to.equal(CLOSED);
    });

    it('a card whose row has gone bad answers from the copy, and can still be closed', async () => {
      await clinic.update(card, { FAMILY: '', NAME: '' });
      expect(await clinic.ask(byPolicy(card))).to.equal('200 copy');
      await clinic.update(card, { isClosed: 1 });
      expect(await clinic.ask(byPolicy(card))).to.match(/^403 card_closed/);
    });

    it('requests that arrive together all get the new answer', async () => {
      await clinic.update(card, { isClosed: 1 });
      const answers = await Promise.all(Array.from({ length: 20 }, () => clinic.service.token(byPolicy(card))));
      expect(answers.map(({ status }) => status)).to.eql(Array(20).fill(403));
    });

    it('a new passport on an old card works after the next sweep', async () => {
      const renewed = await clinic.update(card, { S_DOC: '46 19', N_DOC: '482913' });
      await clinic.sync();
      expect([await clinic.ask(byPassport(renewed)), await clinic.ask(byPassport(card))]).to.eql([TOKEN, NOT_FOUND]);
    });

    it('a ЦОД token follows within one sweep, without asking the host', async () => {
      await clinic.update(card, { isClosed: 1 });
      expect(await clinic.askCod(byPolicy(card))).to.equal('200 copy');
      await clinic.sync();
      expect(await clinic.askCod(byPolicy(card))).to.equal('403 card_closed');
    });

    it('a ЦОД token for a new card follows at the next poll, whatever the card’s key', async () => {
      const [{ seconds }] = await clinic.service.sql(
        'select extract(epoch from next_poll_at - now()) as seconds from source_status',
      );
      expect(Number(seconds)).to.be.below(15);
      for (const MKABID of [undefined, 17]) {
        const added = await clinic.add(MKABID && { MKABID });
        await eventually(async () => {
          await clinic.service.sql(
            `update source_status set next_poll_at = now(), next_count_at = now() - interval '1 s'`,
          );
          expect(await clinic.service.sql('select from cards where guid = $1', [added.UGUID])).to.have.length(1);
        });
        expect(await clinic.askCod({ mkab: added.UGUID })).to.equal('200 copy');
      }
    });
  });
}
