import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { fixture } from '../support/files';
import { importCards, importFile } from '../support/imports';
import { A, B, emptyRegistry, enp, MAN, startRegistry, THIRD, WOMAN } from '../support/people';
import { card } from '../support/sample';

describe('a whole export', () => {
  let service;
  perSuite(async () => (service = await startRegistry()));
  beforeEach(() => emptyRegistry(service));

  const [his, hers, theirs] = [
    { mkab: card(1), lpu: A, ...MAN },
    { mkab: card(2), lpu: A, ...WOMAN },
    { mkab: card(3), lpu: B, ...THIRD },
  ];
  const full = (rows, options?) => importCards(service, rows, { full: true, ...options });
  const crowd = (size) =>
    Array.from({ length: size }, (_, at) => ({ mkab: card(100 + at), enp: enp(100 + at), name: `Вера${at}` }));

  it('makes a card that has left it missing until it returns, and leaves other clinics alone', async () => {
    await importCards(service, [his, hers, theirs]);
    expect((await full([his], { dryRun: true })).loss).to.include({ missing: 1, outOf: 2 });
    expect(await service.asks(WOMAN)).to.equal(card(2));

    await full([his]);
    expect((await service.token({ mkab: card(2) })).status).to.equal(404);
    expect([await service.asks(MAN), await service.asks(THIRD, B)]).to.eql([card(1), card(3)]);
    expect(await full([his])).to.deep.include({ changed: 0, loss: { missing: 0, outOf: 1, suspicious: false } });

    await importCards(service, [hers]);
    expect(await service.asks(WOMAN)).to.equal(card(2));
  });

  it("keeps a clerk's closing through the card's absence", async () => {
    await importCards(service, [his, hers]);
    await service.cards.close(WHOLE_REGION, TESTER, card(2), 'moved away');
    await full([his]);
    await full([his, hers]);
    expect((await service.token({ mkab: card(2) })).status).to.equal(403);
  });

  it('loses no card whose row is merely bad', async () => {
    await importCards(service, [his, hers]);
    const { loss, rejected } = await full([his, { ...hers, birthday: 'вчера' }], { skipInvalid: true });
    expect([loss.missing, rejected, await service.asks(WOMAN)]).to.eql([0, 1, card(2)]);
  });

  it('that would lose more than 20 cards and 2% changes nothing until that is accepted', async () => {
    await importCards(service, crowd(22));
    expect((await full(crowd(2), { dryRun: true })).loss).to.include({ missing: 20, suspicious: false });
    expect(await full([...crowd(1), his])).to.include({ applied: false });
    expect((await service.token({ mkab: card(1) })).status).to.equal(404);
    expect(await full([...crowd(1), his], { acceptMissing: true })).to.include({ applied: true, added: 1 });
    expect((await service.token({ mkab: card(121) })).status).to.equal(404);
  });

  it('with no rows empties the clinic that it was said to be of', async () => {
    await importCards(service, [his, theirs]);
    const { loss } = await importFile(service, 'family,birthday,enp\n', { full: true, lpu: A });
    expect(loss).to.include({ missing: 1 });
  });

  it('does not empty the default clinic when every row names another', async () => {
    await importCards(service, [his, theirs]);
    expect((await full([theirs], { lpu: A })).loss).to.include({ missing: 0 });
  });

  it('takes a deleted DBF record for a card that has gone', async () => {
    const deleted = readFileSync(fixture('cards.dbf'));
    await importFile(service, deleted);
    const [start, size] = [deleted.readUInt16LE(8), deleted.readUInt16LE(10)];
    const at = deleted.toString('latin1').toLowerCase().indexOf(card(1));
    deleted.write('*', at - ((at - start) % size));
    expect((await importFile(service, deleted, { full: true })).loss).to.include({ missing: 1 });
    expect((await service.token({ mkab: card(1) })).status).to.equal(404);
  });
});
