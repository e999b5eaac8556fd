import { expect } from 'chai';
import { newDatabase } from '../support/database';
import { fixture, scratchFile } from '../support/files';
import { ANYONE, csvOf } from '../support/imports';
import { cli, succeed } from '../support/processes';
import { card } from '../support/sample';

describe('imports on the command line', () => {
  it('warn of ignored columns that matter, guard a whole export, and are listed and reverted', async () => {
    const env = await newDatabase('lpus');
    const crowd = Array.from({ length: 21 }, (_, at) => ({ ...ANYONE, mkab: card(100 + at), rf_LPUID: at }));
    await succeed(['import', 'cards', scratchFile(csvOf(crowd))], env);

    const whole = ['import', 'cards', fixture('files/12-detached.csv'), '--full'];
    const refused = await cli(whole, env);
    expect(refused.code).to.equal(1);
    expect(refused.stderr)
      .to.contain('map it with --column "Дата_открепления=closed"')
      .and.match(/21 of 21 cards would be missing.*--accept-missing/);
    const accepted = await cli([...whole, '--accept-missing'], env);
    expect(accepted.stdout).to.match(/1 added.*21 missing/);
    expect(accepted.stderr).to.contain('1 new card has no mkab');

    expect(await succeed(['import', 'revert', 'last'], env)).to.contain('21 restored, 1 taken away, 0 left');
    expect((await succeed(['import', 'list'], env)).split('\n')[1]).to.match(/^4 .* reverted +1 +0 +21 .* 12-detached/);
  });
});
