import { expect } from 'chai';
import { inventGuid } from '../../app/demo/people';
import { startVendor } from '../cutover/vendor';
import { eventually, failureOf } from '../support/wait';
import { byPolicy, connectedClinic } from './clinic';
import { connectTo } from './driver-suite';
import { describeEngine } from './engine-suite';
import { POSTGRES } from './servers/engines';
import { rejectionsOf } from './sweep-suite';

describe('a host on PostgreSQL', () => {
  const newHost = POSTGRES.start();
  describeEngine(POSTGRES, newHost);

  it("is checked live for a comparison too, so a card that it has only just got is the vendor's card", async () => {
    const vendor = await startVendor();
    const { service, add } = await connectedClinic(POSTGRES, newHost, { settings: { VENDOR_URL: vendor.url } });
    const card = await add();
    vendor.instead = () => vendor.issue({ mkab: card.UGUID }, vendor.lpus[0].guid);
    await service.token(byPolicy(card));
    await service.cutover.idle();
    expect(await service.sql('select result from comparisons')).to.eql([{ result: 'same' }]);
    expect(await service.lastRow()).to.include({ card_guid: card.UGUID, answered_by: 'vendor' });
  });

  it('lists a row whose name has a byte that its encoding lacks, and reads the others', async () => {
    const clinic = await connectedClinic(POSTGRES, () => newHost('WIN1251'));
    const [spoiled, other] = clinic.cards;
    await clinic.db.raw(`update hlt_MKAB set FAMILY = FAMILY || chr(152) where MKABID = ${spoiled.MKABID}`);
    await clinic.update(other, { isClosed: 1 });
    expect(await clinic.ask(byPolicy(spoiled))).to.equal('200 copy');
    expect(await clinic.sync()).to.include({ cards: 5, closed: 1, rejected: 1 });
    expect([await rejectionsOf(clinic), (await clinic.report()).state]).to.eql([['10 undefined'], 'ok']);
  });

  it("lists a row for which a function of the clinic's own ends without a result, and stays up", async () => {
    const query = `select MKABID as key, UGUID as mkab, named(MKABID, FAMILY) as family, DATE_BD as birthday,
      N_POL as n_pol, isClosed as closed from hlt_MKAB where MKABID <> 0`;
    const before = (_service, { db }) =>
      db.raw(`create function named(int, text) returns text stable language plpgsql
        as 'begin if $1 <> 10 then return $2; end if; end'`);
    const clinic = await connectedClinic(POSTGRES, newHost, { source: { preset: undefined, query }, before });
    expect([await rejectionsOf(clinic), (await clinic.report()).state]).to.eql([['10 undefined'], 'ok']);
    await clinic.ask(byPolicy(clinic.cards[0]));
    const closed = await clinic.update(clinic.cards[1], { isClosed: 1 });
    expect(await clinic.ask(byPolicy(closed))).to.equal('403 card_closed confirmed');
  });

  it('is failing, and still refuses a closed card, if a row makes every search by birthday fail', async () => {
    const clinic = await connectedClinic(POSTGRES, newHost);
    await clinic.db.raw(`create function checked(int, timestamp) returns timestamp stable language plpgsql
      as $$begin if $1 = 10 then raise 'a bad row'; end if; return $2; end$$`);
    const query = `select MKABID as key, UGUID as mkab, FAMILY as family, checked(MKABID, DATE_BD) as birthday,
      N_POL as n_pol, isClosed as closed from hlt_MKAB where MKABID <> 0`;
    await clinic.change({ preset: null, query });
    expect(await clinic.sync()).to.include({ cards: 5, rejected: 1 });
    const { state, error } = await clinic.report();
    expect([state, error.en.includes('searching by birthday')]).to.eql(['failing', true]);
    expect(await clinic.ask(byPolicy(await clinic.update(clinic.cards[1], { isClosed: 1 })))).to.equal(
      '403 card_closed confirmed',
    );
    expect(await clinic.ask(byPolicy(await clinic.add()))).to.equal('200 confirmed');
  });

  for (const [trips, open] of [
    [[300, 300, 300], 1],
    [[300, 1, 300, 300, 300], 0],
  ]) {
    it(`has ${open} connections kept open for requests after round trips of ${trips.join(', ')} ms`, async () => {
      const { service, proxy } = await connectedClinic(POSTGRES, newHost);
      const isPolled = 'select from source_status where next_poll_at > now() and lease_id is null';
      for (const ms of trips) {
        await service.sql('update source_status set latency_ms = $1, next_poll_at = now()', [ms]);
        await eventually(async () => expect(await service.sql(isPolled)).to.have.length(1));
      }
      await eventually(() => expect(proxy.open()).to.equal(open));
    });
  }

  it('lists a key that is too long to be stored, and reads the others', async () => {
    const query = `select repeat(md5(MKABID::text), case MKABID when 10 then 300 else 1 end) as key, UGUID as mkab,
      FAMILY as family, DATE_BD as birthday, N_POL as n_pol from hlt_MKAB where MKABID <> 0`;
    const clinic = await connectedClinic(POSTGRES, newHost, { source: { preset: undefined, query } });
    expect(await clinic.sync()).to.include({ cards: 5, rejected: 1, missing: 0 });
  });

  it('stays up for the others while requests make it scan for unknown GUIDs, and its check warns of that', async () => {
    const clinic = await connectedClinic(POSTGRES, newHost);
    const warnings = async (changes) => {
      const { source } = await clinic.report();
      return (await clinic.service.sources.trial(source.host_id, { ...source, ...changes })).warnings
        .map(({ en }) => en)
        .join();
    };
    await clinic.db.raw('drop index by_guid');
    expect(await warnings({})).to.contain('hlt_MKAB.UGUID seems to have no index');

    // A search by this column has to work it out for every row, and any other statement only for those that it finds.
    await clinic.db.raw(`create function slowly(uuid) returns uuid stable cost 1e6 language plpgsql
      as 'begin perform pg_sleep(0.25); return $1; end'`);
    const query = `select MKABID as key, slowly(UGUID) as mkab, FAMILY as family, DATE_BD as birthday, N_POL as n_pol,
      isClosed as closed from hlt_MKAB`;
    await clinic.change({ preset: null, query });
    await clinic.sync();
    expect(await warnings({})).to.contain('mkab seems to have no index');
    await clinic.update(clinic.cards[0], { isClosed: 1 });
    expect(await clinic.ask({ mkab: inventGuid('unknown') })).to.equal('500 unavailable copy');
    const [scan, closed] = await Promise.all(
      [{ mkab: inventGuid('other') }, byPolicy(clinic.cards[0])].map((one) => clinic.service.token(one)),
    );
    expect([scan.status === 200, closed.status]).to.eql([false, 403]);
    expect(clinic.service.logs.join()).not.to.contain('a host is down');
  });

  it('cannot be written to, even by a function in the query of an account that may', async () => {
    const host = await newHost();
    await host.db.raw(
      `create table t (id int); create function wipe() returns int as 'delete from t returning 1' language sql`,
    );
    const error = await failureOf(connectTo(await host.account('all')).query('select wipe()'));
    expect(error.message).to.contain('read-only');
  });
});
