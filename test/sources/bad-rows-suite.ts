import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { byPassport, byPolicy, connectedClinic, vendorCard } from './clinic';
import { rejectionsOf } from './sweep-suite';

const bySnils = ({ SS, DATE_BD }) => ({ snils: SS, birthday: DATE_BD });

export function describeBadRows(engine, newHost) {
  describe('a bad value', () => {
    let clinic;
    perSuite(async () => (clinic = await connectedClinic(engine, newHost, { cards: 10 })));

    const VALUES = {
      'a СНИЛС of ten digits': [{ SS: '9104001011' }, 'snils'],
      'a passport that is an address': [{ N_DOC: 'ул. Ленина, д. 5' }, 'n_doc'],
      "a spreadsheet's error for a series": [{ S_DOC: '#ЗНАЧ!' }, 's_doc'],
      'a garbled series beside an ЕНП': [{ S_POL: '???' }, 's_pol'],
      'a garbled patronymic': [{ OT: '????????' }, 'patronymic'],
    };
    for (const [kind, [values, field]] of Object.entries(VALUES)) {
      it(`such as ${kind} is dropped and listed until it is corrected, and its patient is served`, async () => {
        const card = await clinic.add(values);
        expect(await clinic.ask(byPolicy(card))).to.equal('200 confirmed');
        expect(await clinic.sync()).to.include({ rejected: 0, flawed: 1 });
        expect(await rejectionsOf(clinic)).to.eql([`${card.MKABID} ${field}`]);
        const right = await clinic.update(card, vendorCard(card.MKABID, { S_POL: '' }));
        expect(await clinic.sync()).to.include({ changed: field === 's_pol' ? 0 : 1, flawed: 0 });
        expect([await clinic.ask(bySnils(right)), await clinic.ask(byPassport(right))]).to.eql(
          Array(2).fill('200 confirmed'),
        );
      });
    }

    it('is not what an ЕНП with a wrong check digit is, even if it ends in 0', async () => {
      const card = await clinic.add({ N_POL: '5099970000001010' });
      expect([await clinic.ask(bySnils(card)), await clinic.ask(byPolicy(card))]).to.eql(
        Array(2).fill('200 confirmed'),
      );
      expect(await rejectionsOf(clinic)).to.eql([]);
    });

    it('takes the place of the number that a known card had', async () => {
      const [card] = clinic.cards;
      await clinic.update(card, { SS: '123' });
      expect([await clinic.ask(bySnils(card)), await clinic.ask(byPolicy(card))]).to.eql([
        '404 not_found confirmed',
        '200 confirmed',
      ]);
    });

    it("that gets its row rejected does not keep a card open to its former patient, if the row is plainly another's", async () => {
      const card = clinic.cards[1];
      await clinic.update(card, { ...vendorCard(7000), MKABID: card.MKABID, UGUID: card.UGUID, FAMILY: '', NAME: '' });
      expect(await clinic.ask(byPolicy(card))).to.equal('404 not_found confirmed');
      await clinic.update(card, card);
      expect(await clinic.ask(byPolicy(card))).to.equal('200 confirmed');
    });
  });

  it("a row that repeats another's GUID can still close its own card, or show that it is gone", async () => {
    const clinic = await connectedClinic(engine, newHost);
    const [closed, replaced, { UGUID }] = clinic.cards;
    await clinic.update(closed, { UGUID, isClosed: 1 });
    await clinic.update(replaced, { ...vendorCard(7000), MKABID: replaced.MKABID, UGUID });
    expect(await clinic.sync()).to.include({ rejected: 2, closed: 1, missing: 1 });
    const statuses = [];
    for (const card of clinic.cards.slice(0, 3)) statuses.push((await clinic.service.token(byPolicy(card))).status);
    expect(statuses).to.eql([403, 404, 200]);
  });

  describe("a clinic's own query", () => {
    const query = `select MKABID as ${engine.key}, FAMILY as family, DATE_BD as birthday, N_POL as n_pol, isClosed as closed,
      S_POL as died from hlt_MKAB where MKABID <> 0`;
    let clinic;
    perSuite(async () => (clinic = await connectedClinic(engine, newHost, { source: { preset: undefined, query } })));

    it('keeps a patient dead whose date of death can no longer be read', async () => {
      for (const S_POL of ['2020-03-01', '2020-03-32']) {
        const card = await clinic.update(clinic.cards[0], { S_POL });
        expect(await clinic.ask(byPolicy(card))).to.equal('403 deceased confirmed');
      }
    });

    it('closes a card by any code, and lists a stand-in birthday', async () => {
      for (const isClosed of [2, 255, 1_766_311_200])
        expect(await clinic.ask(byPolicy(await clinic.add({ isClosed })))).to.equal('403 card_closed confirmed');
      const { MKABID } = await clinic.add({ DATE_BD: '1900-01-01' });
      await clinic.sync();
      expect(await rejectionsOf(clinic)).to.include(`${MKABID} birthday`);
    });
  });

  describe('a row that the host cannot give', () => {
    // The subquery fails for a card with two policies in that table.
    const query = `select MKABID as ${engine.key}, UGUID as mkab, FAMILY as family, NAME as name, DATE_BD as birthday,
      N_POL as n_pol, isClosed as closed, (select p.N_POL from hlt_PolisMKAB p where p.rf_MKABID = m.MKABID) as enp
      from hlt_MKAB m where MKABID <> 0`;
    const spoil = (clinic, { MKABID }) =>
      clinic.db('hlt_PolisMKAB').insert([1, 2].map((add) => ({ PolisMKABID: MKABID + add, rf_MKABID: MKABID })));
    const connect = (cards) => connectedClinic(engine, newHost, { cards, source: { preset: undefined, query } });

    it('is listed by its key, can still be closed, and costs no other card anything', async () => {
      const clinic = await connect(10);
      const [spoiled, other] = clinic.cards;
      await spoil(clinic, spoiled);
      const neighbour = await clinic.add({ DATE_BD: spoiled.DATE_BD });
      await clinic.update(other, { isClosed: 1 });
      expect([await clinic.ask(byPolicy(spoiled)), await clinic.ask(byPolicy(neighbour))]).to.eql([
        '200 copy',
        '200 confirmed',
      ]);
      expect(await clinic.sync()).to.include({ cards: 11, closed: 1, missing: 0, rejected: 1 });
      expect([await rejectionsOf(clinic), (await clinic.report()).state]).to.eql([['10 undefined'], 'ok']);
      await clinic.update(spoiled, { isClosed: 1 });
      expect(await clinic.ask(byPolicy(spoiled))).to.match(/^403 card_closed/);
    });

    for (const cards of [5, 150]) {
      it(`fails the sweep if all ${cards} are like it, which is not the host being down`, async () => {
        const clinic = await connect(cards);
        const { swept_at } = (await clinic.report()).status;
        for (const card of clinic.cards) await spoil(clinic, card);
        await clinic.sync().catch(() => undefined);
        const { state, status } = await clinic.report();
        expect([state, status.swept_at]).to.eql(['failing', swept_at]);
        await clinic.update(clinic.cards[0], { isClosed: 1 });
        expect(await clinic.ask(byPolicy(clinic.cards[0]))).to.match(/^403 card_closed/);
      });
    }
  });
}
