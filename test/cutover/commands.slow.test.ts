import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { scratchFolder } from '../support/files';
import { cli } from '../support/processes';
import { card, CLOSED, SEMYONOV } from '../support/sample';
import { eventually } from '../support/wait';
import { startInFront, verifyAsVendorsClient } from './vendor';

describe('the cutover and layout commands', () => {
  let service;
  const run = (...args) => cli(args, service.env);
  perSuite(async () => {
    service = await startInFront();
    expect((await run('cutover', 'layout')).stderr).to.contain('No answer of the vendor has passed through us yet');
    await service.ask({ ...SEMYONOV, login: '=first' });
    await service.ask({ ...CLOSED, login: 'second' });
  });

  it('export a line for each compared request, with no number in it', async () => {
    const { stdout } = await run('cutover', 'export', '--format', 'jsonl');
    const lines = stdout.trim().split('\n').map(JSON.parse);
    expect(lines.map(({ login, result }) => [login, result])).to.eql([
      ['=first', 'same'],
      ['second', 'only_vendor'],
    ]);
    expect(lines[1]).to.include({
      host: 'gp1',
      vendorStatus: 200,
      vendorMkab: card(4),
      ourStatus: 403,
      ourReason: 'card_closed',
    });
    const csv = (await run('cutover', 'export', '--result', 'same')).stdout;
    expect(csv.trim().split('\r\n')).to.have.length(2);
    expect(stdout + csv)
      .to.contain(";'=first;")
      .and.not.contain(SEMYONOV.n_pol);
    expect((await run('history', 'export', '--format', 'jsonl')).stdout).to.contain('"answeredBy":"vendor"');
  });

  it('switch a host by any of its ЛПУ, with a warning, and list who answers', async () => {
    expect(await run('cutover', 'set', '500102', 'ours'))
      .to.include({ code: 0 })
      .and.have.property('stderr')
      .that.contains('warning: In 1 request we would refuse');
    await eventually(async () => expect((await service.token(CLOSED)).status).to.equal(403));
    expect((await run('cutover', 'list')).stdout).to.match(/^gp1 +ours +[2-9]\d* +1 +0 +0 +[1-9][^]*^cod +vendor +0/m);
    expect((await run('cutover', 'set', 'nowhere', 'ours')).stderr).to.contain('nowhere');
    expect((await run('cutover', 'set', 'gp1', 'theirs')).code).to.equal(1);
  });

  it('print a proposal that "layout set" takes, even as PowerShell saves it, and show and reset it', async () => {
    const [before, proposal] = [await run('layout', 'show'), await run('cutover', 'layout')];
    expect(proposal.stderr).to.contain('lpuToken: Nonce is not explained');
    const file = join(scratchFolder(), 'layout.json');
    writeFileSync(file, proposal.stdout.replace('$card', '$snils'));
    expect(await run('layout', 'set', file))
      .to.include({ code: 1 })
      .and.have.property('stderr')
      .that.contains('lpuToken.Pat.Card: there is no value $snils');

    writeFileSync(file, `\uFEFF${proposal.stdout.replaceAll('\n', '\r\n')}`, 'utf16le');
    await run('layout', 'set', file);
    await run('cutover', 'set', 'all', 'ours');
    expect((await run('layout', 'show')).stdout).to.equal(proposal.stdout);
    await eventually(async () =>
      expect(verifyAsVendorsClient((await service.token(SEMYONOV)).body.token).patient).to.contain(card(1)),
    );
    await run('layout', 'reset');
    expect((await run('layout', 'show')).stdout).to.equal(before.stdout);
  });
});
