import { expect } from 'chai';
import released from '../fixtures/wrong-links-1.json';
import { perSuite } from '../support/cleanup';
import { newDatabase } from '../support/database';
import { fixture } from '../support/files';
import { findingsOf } from '../support/history';
import { typedCard } from '../support/imports';
import { A, B, registryOf } from '../support/people';
import { succeed } from '../support/processes';
import { card, person } from '../support/sample';
import { startService } from '../support/service';

const { humans, guids } = released;

// The first release wrote the backup, after imports and clerks' work that left the links named below.
describe('the people of the first release, once upgraded', () => {
  let service, ask, asks, load, personOf, queue, undo;
  perSuite(async () => {
    const env = await newDatabase('template0');
    await succeed(['restore', fixture('wrong-links-1.gz')], env);
    service = await startService(env);
    ({ ask, asks, load, personOf, queue, undo } = registryOf(service));
  });

  it('strangers who were joined by a filler are parted, and the GUID that both were given serves neither', async () => {
    expect([await asks(humans.isaev), await asks(humans.krasnov)]).to.eql([card(10), card(11)]);
    expect(await ask({ personguid: guids.fillerPair })).to.equal('ambiguous');
  });

  it('a right link keeps its GUID', async () => {
    expect([await asks(humans.linked, 'cod'), await ask({ personguid: guids.linked }, B)]).to.eql([
      guids.linked,
      card(13),
    ]);
  });

  it('a card that was rewritten leaves its person, who keeps the GUID', async () => {
    expect([await asks(humans.rewrittenMan, A), await asks(humans.rewrittenMan, 'cod')]).to.eql([
      'no_card_in_host',
      guids.rewrittenMan,
    ]);
    expect([await asks(humans.rewrittenWoman, A), await asks(humans.rewrittenWoman, B)]).to.eql([
      card(14),
      'no_card_in_host',
    ]);
  });

  it("a clerk's merge stands, and can be undone", async () => {
    expect([await asks(humans.merged, B), await ask({ personguid: guids.mergedTypo }, 'cod')]).to.eql([
      card(17),
      guids.merged,
    ]);
    await undo(17);
    expect([await personOf(16), await personOf(17)]).to.eql([guids.merged, guids.mergedTypo]);
  });

  it("a clerk's split stands, through the same file again", async () => {
    await load([18, A, humans.split], [19, B, humans.split]);
    expect([await personOf(18), await personOf(19)]).to.eql([person(8), guids.movedOut]);
    expect(await ask({ personguid: person(8) }, B)).to.equal('no_card_in_host');
  });

  it('a merge that was half undone is undone whole', async () => {
    expect([await asks(humans.halfWoman, A), await ask({ personguid: guids.halfWoman }, A)]).to.eql([
      'no_card_in_host',
      'no_card_in_host',
    ]);
    expect([await asks(humans.halfMan, 'cod'), await personOf(21)]).to.eql([guids.halfMan, await personOf(22)]);
  });

  it("a stranger's person GUID is a conflict in the queue", async () => {
    expect([await asks(humans.guidOwner, B), await asks(humans.guidStranger, B)]).to.eql(['conflict', card(24)]);
    expect((await queue())[0].kind).to.equal('conflict');
  });

  it('a card GUID that we made up is known as such, and names have their new keys', async () => {
    const { family, name, birthday, snils } = humans.madeUp;
    expect(await ask({ epgu: 1, f: family.replace('’', ''), n: name, p: '', birthday, snils })).to.equal(
      guids.madeUpCard,
    );
    await load([30, A, humans.madeUp]);
    expect(await ask({ mkab: guids.madeUpCard })).to.equal(card(30));
    expect((await typedCard(service, card(12))).madeUp).to.equal(false);
  });

  it('what a clerk closed stays closed, and the history verifies', async () => {
    await load([25, A, { ...humans.closed, closed: 0 }]);
    expect(await asks(humans.closed)).to.equal('card_closed');
    expect(await findingsOf(service)).to.eql([]);
  });
});
