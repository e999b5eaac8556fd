import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { newDatabase, sql } from '../support/database';
import { scratchFile } from '../support/files';
import { cli, launch, MAIN, outputOf, startServer, succeed } from '../support/processes';
import { eventually } from '../support/wait';
import { byPolicy, vendorDatabase } from './clinic';
import { HOST_PASSWORD, POSTGRES, SQL_SERVER } from './servers/engines';

describe('the source commands', () => {
  let clinic, env, bareUrl;
  const source = (args, options?) => cli(['source', ...args], env, options);
  perSuite(async () => {
    // Through tedious, so that the built program is seen to load a driver.
    clinic = await vendorDatabase(SQL_SERVER, SQL_SERVER.start(), 30);
    env = await newDatabase('lpus');
    bareUrl = clinic.url.replace(`:${encodeURIComponent(HOST_PASSWORD)}`, '');
  });

  it('load no driver until a source needs it', async () => {
    const script = `require(${JSON.stringify(MAIN.replace('cli/main', 'services'))});
      console.log(Object.keys(require.cache).filter((file) => /tedious|mysql2/.test(file)).length)`;
    expect(await outputOf(launch(process.execPath, ['-e', script]).ended)).to.equal('0');
  });

  it('store nothing that they could not check, and say why without the password', async () => {
    const mistakes = [
      [['nowhere', '--url', clinic.url, '--preset', 'softrust'], 'there is no host "nowhere"'],
      [['gp1', '--url', clinic.url], 'either a preset or a query'],
      [['gp1', '--url', `${clinic.url}x`, '--preset', 'softrust'], 'refused the login'],
      [
        [
          'gp1',
          '--url',
          clinic.url,
          '--query',
          scratchFile(Buffer.from('\uFEFFselect nothing from nowhere', 'utf16le')),
        ],
        'refused the query',
      ],
    ];
    for (const [args, text] of mistakes) {
      const { code, stderr } = await source(['add', ...args]);
      expect(code).to.equal(1);
      expect(stderr)
        .to.contain(text)
        .and.not.to.match(/пароль|%D0%BF|\n +at /);
    }
    expect(await sql(env.DATABASE_URL, 'select from sources')).to.eql([]);
  });

  it('add a source by any of its host’s ЛПУ, show its rows, and sweep it', async () => {
    const add = [
      'add',
      '500102',
      '--url',
      bareUrl,
      '--preset',
      'softrust',
      '--password-stdin',
      '--no-live',
      '--every',
      '60',
    ];
    await outputOf(source(add, { input: `${HOST_PASSWORD}\n` }));
    const checked = await source(['check', 'gp1']);
    expect(checked.stdout).to.contain(clinic.cards[0].FAMILY);
    expect(checked.stderr).not.to.contain('Warning');

    await clinic.add({ MKABID: 5, FAMILY: '', NAME: '' });
    await clinic.update(clinic.cards[1], { SS: '12-34' });
    expect((await source(['sync', 'gp1', '--dry-run'])).stdout).to.contain(
      'Dry run, nothing written. 31 cards read: 30 added',
    );
    const { code, stdout, stderr } = await source(['sync', 'gp1']);
    expect([code, stdout]).to.eql([
      0,
      '31 cards read: 30 added, 0 changed, 0 closed, 0 reopened, 0 missing, 1 rejected.\n',
    ]);
    expect(stderr).to.match(/^key 5, family: .*\nkey 20, snils: /);
    expect(await outputOf(source(['problems', 'gp1']))).to.match(/\n5;;family;.*\r\n20;[\w-]+;snils;/);
  });

  it('change only the settings that are given, and warn of an account that can write', async () => {
    const { stderr } = await source(['set', 'gp1', '--url', await clinic.account('all'), '--max-age', '0.5']);
    expect(stderr).to.contain('Warning: this account can write');
    const list = await outputOf(source(['list']));
    expect(list).to.match(/gp1 +ok +\d+ s +31 +1 +0 +no +60 min +0.5 h +softrust +sqlserver:\/\/reader_\w+@127/);
  });

  it('fail a sweep that is held or cut off, and accept a loss when told to', async () => {
    await clinic.remove(...clinic.cards.slice(5));
    const held = await source(['sync', 'gp1']);
    expect(held.code).to.equal(1);
    expect(held.stderr).to.contain('25 cards are absent').and.to.contain('--accept-missing');
    expect(await outputOf(source(['sync', 'gp1', '--accept-missing']))).to.contain('25 missing');
    clinic.proxy.cut();
    expect((await source(['sync', 'gp1'])).code).to.equal(1);
    clinic.proxy.mend();
  });

  it('pause, resume and remove a source under a running server', async () => {
    await outputOf(source(['set', 'gp1', '--live']));
    const server = await startServer(env);
    const status = async () => (await server.token(byPolicy(clinic.cards[0]))).status;
    await outputOf(source(['pause', 'gp1']));
    await clinic.update(clinic.cards[0], { isClosed: 1 });
    expect(await status()).to.equal(200);
    await outputOf(source(['resume', 'gp1']));
    await eventually(async () => expect(await status()).to.equal(403));
    await outputOf(source(['remove', 'gp1']));
    await clinic.update(clinic.cards[0], { isClosed: 0 });
    expect(await status()).to.equal(403);
    await eventually(() => expect(clinic.proxy.open()).to.equal(0));
  });

  it('a server stops cleanly in the middle of a stalled sweep, and leaves it to the next', async () => {
    const other = await vendorDatabase(POSTGRES, POSTGRES.start(), 0);
    await succeed(['source', 'add', 'zarechye', '--url', other.url, '--preset', 'softrust'], env);
    await other.lock('hlt_MKAB');
    const server = await startServer(env);
    await eventually(() => expect(other.proxy.open()).to.equal(1));
    expect((await server.stop()).code).to.equal(0);
    const status = await sql(
      env.DATABASE_URL,
      'select lease_id, error, next_sweep_at <= now() as due from source_status',
    );
    expect(status).to.eql([{ lease_id: null, error: null, due: true }]);
  });
});
