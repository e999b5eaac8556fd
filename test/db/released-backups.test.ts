import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { newDatabase, withServices } from '../support/database';
import { fixture } from '../support/files';
import { findingsOf } from '../support/history';
import { failureOf } from '../support/wait';
import { contentsOf, entriesIn, fileOf, restore } from './backups';

/** What the backups have in common: each later one has a few more lines in its staff log. */
async function restoreReleased(name) {
  const env = await newDatabase('template0');
  const warnings = await restore(env, fixture(name));
  const contents = await contentsOf(env);
  return {
    env,
    warnings,
    secrets: contents.application_secrets,
    keys: contents.signing_keys,
    history: contents.issuance_history,
    lpus: contents.lpus.length,
  };
}

// The first release wrote these files from the data of database-1.gz, and could not restore them itself.
describe("the first release's backups", () => {
  let usual;
  perSuite(async () => (usual = await restoreReleased('database-1.gz')));

  for (const [state, file, warnings] of [
    ['after pg_dump had reordered the tables', 'database-1-after-pg-dump.gz', []],
    [
      "with a DBA's table, column and sequence, and another role's table",
      'database-1-with-dba-tables.gz',
      ["Left out what is not lpu-auth's: lpus.dba_flag, dba_notes, Monitoring."],
    ],
  ]) {
    it(`one taken ${state} restores whole`, async () => {
      const restored = await restoreReleased(file);
      expect(restored).to.eql({ ...usual, env: restored.env, warnings });
      expect(restored.secrets).to.have.length(1);
      expect(await withServices(restored.env, findingsOf)).to.eql([]);
    });
  }

  it('one that holds none of our tables is refused', async () => {
    const [manifest] = entriesIn(fixture('database-1.gz'));
    const failure = await failureOf(restore(await newDatabase('template0'), fileOf([manifest, { end: true }])));
    expect(failure.message).to.contain("holds none of lpu-auth's tables");
  });
});
