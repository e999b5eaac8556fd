import { expect } from 'chai';
import { times } from '../support/client';
import { scratchFile } from '../support/files';
import { daysAgo, recordRow, tamper } from '../support/history';
import { cli, launchCli } from '../support/processes';
import { startService } from '../support/service';

/** Runs a command whose reader has gone, as `head` has once it has its line. */
async function exitCodeUnread(args, env, streams = ['stdout']) {
  const program = launchCli(args, env);
  for (const stream of streams) program.child[stream].destroy();
  return (await program.ended).code;
}

describe('the history commands', () => {
  it('the exit code is the verdict even if nobody reads the output', async () => {
    const service = await startService();
    await times(600, () => recordRow(service, new Date()));
    expect(await exitCodeUnread(['history', 'verify'], service.env)).to.equal(0);
    expect(await exitCodeUnread(['history', 'export'], service.env)).to.equal(0);
    await tamper(service, `update issuance_history set login = 'other'`);
    expect(await exitCodeUnread(['history', 'verify'], service.env)).to.equal(1);
    expect(await exitCodeUnread(['history', 'verify'], service.env, ['stdout', 'stderr'])).to.equal(1);
  });

  it('prune fails at a forged row, and an older checkpoint reads intact once it has gone', async () => {
    const service = await startService();
    const env = { ...service.env, HISTORY_RETENTION_DAYS: '30' };
    await recordRow(service, daysAgo(400));
    const checkpoint = scratchFile(await service.history.checkpoint());
    await recordRow(service, daysAgo(300));
    await tamper(service, `update issuance_history set login = 'other' where id = 2`);

    const refused = await cli(['history', 'prune'], env);
    expect(refused.code).to.equal(1);
    expect(refused.stderr).to.contain('row 2 was edited or inserted');
    expect((await cli(['history', 'prune', '--discard-damaged'], env)).stderr).to.equal('Removed 2 rows.\n');

    const { code, stdout, stderr } = await cli(['history', 'verify', '--checkpoint', checkpoint], env);
    expect(code).to.equal(0);
    expect(stdout).to.contain('The history is intact');
    expect(stderr).to.contain('use a later one');
  });
});
