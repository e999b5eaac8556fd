import { expect } from 'chai';
import { TAGGED_COLUMNS } from '../../app/history/logs';
import { perSuite } from '../support/cleanup';
import { findingsOf, recordRow, tamper } from '../support/history';
import { startService } from '../support/service';

const FIRST_COLUMNS = TAGGED_COLUMNS.issuance_history.slice(0, 26);

describe('rows of the first release beside rows of this one', () => {
  let service;

  /** Row 1 is tagged as the first release did it. Rows 2 and 3 are new, with and without the new columns. */
  perSuite(async () => {
    service = await startService({}, 'migrated');
    await recordRow(service, new Date());
    await recordRow(service, new Date(), { freshness: 'copy', registry_version: 2 ** 40 });
    await recordRow(service, new Date());
    await service.history.sealer.seal();
    const [row] = await service.sql('select * from issuance_history where id = 1');
    const tag = service.keyring.mac('row', `issuance_history${JSON.stringify(FIRST_COLUMNS.map((name) => row[name]))}`);
    await tamper(
      service,
      `update issuance_history set tag = '${tag}' where id = 1;
       delete from seals where log = 'issuance_history';
       insert into unsealed_rows (log, ids, row_count) values ('issuance_history', '{[1,4)}', 3);
       create table original as select * from issuance_history`,
    );
    await service.history.sealer.seal();
  });

  afterEach(() =>
    tamper(
      service,
      `update issuance_history h set (tag, freshness, registry_version, answered_by) =
         (o.tag, o.freshness, o.registry_version, o.answered_by)
       from original o where o.id = h.id`,
    ),
  );

  it('verify in one chain', async () => {
    expect(await findingsOf(service)).to.eql([]);
  });

  const CHANGES = {
    'an old row said to be confirmed at the host': [1, `freshness = 'confirmed'`],
    'an old row given a registry version': [1, 'registry_version = 0'],
    'an old row passed off as new': [1, `tag = '2.' || tag`],
    'an answer from the copy said to be confirmed': [2, `freshness = 'confirmed'`],
    "our answer passed off as the vendor's": [2, `answered_by = 'vendor'`],
    'a new row passed off as of the second version': [2, `tag = '2.' || substr(tag, 3)`],
    'a changed registry version': [2, 'registry_version = 1'],
    'a new row passed off as old': [2, 'tag = substr(tag, 3), freshness = null, registry_version = null'],
    'a new row with nothing in the new columns passed off as old': [3, 'tag = substr(tag, 3)'],
  };
  for (const [name, [id, change]] of Object.entries(CHANGES)) {
    it(`verification finds ${name}`, async () => {
      await tamper(service, `update issuance_history set ${change} where id = ${id}`);
      expect(await findingsOf(service)).to.eql([`issuance_history forged ${id}`]);
    });
  }
});
