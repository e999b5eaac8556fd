import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { PASSWORD, visitor } from '../support/console';
import { newDatabase } from '../support/database';
import { fixture, scratchFile } from '../support/files';
import { cli, succeed } from '../support/processes';
import { DOCTOR_DESK, SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';

describe('the command line', () => {
  it('works on an empty database, with results on standard output and progress on standard error', async () => {
    const env = await newDatabase('template0');
    await succeed(['import', 'lpus', '-'], env, { input: readFileSync(fixture('lpus.csv')) });
    const { stdout, stderr } = await cli(['import', 'cards', fixture('cards.csv')], env);
    expect(stdout).to.match(/^9 rows: 9 added/);
    expect(stderr).to.contain('Writing: 9 rows');
    expect(
      await succeed(['app', 'add', 'Desk', '--guid', DOCTOR_DESK.toUpperCase(), '--doctor', 'required'], env),
    ).to.equal(DOCTOR_DESK);
  });

  it('an import lists each bad row and ignored column, and takes its flags', async () => {
    const env = await newDatabase();
    const file = scratchFile(
      'ФИО;Родился;СНИЛС;Участок\nЗуева Ева;02/01/1970;11223344595;4\nЗуев Ян;01.02.70;21204338300;4',
    );
    const command = ['import', 'cards', file, '--lpu', '500101', '--column', 'Родился=birthday', '--date-order', 'mdy'];
    const { code, stdout, stderr } = await cli(command, env);
    expect([code, stdout]).to.eql([1, '']);
    expect(stderr).to.contain('Ignored columns: Участок').and.contain('line 3, column Родился: a two-digit year');
    expect(await succeed([...command, '--skip-invalid', '--dry-run'], env)).to.match(/^Dry run.* 1 added/);
    expect(await succeed([...command, '--skip-invalid'], env)).to.match(/1 added.*1 rejected/);
  });

  it('a new application and its secret work at once on a running server', async () => {
    const service = await startService();
    const guid = await succeed(['app', 'add', 'Kiosk', '--requires-secret'], service.env);
    const secret = await succeed(['app', 'secret', guid], service.env);
    expect(
      (await service.token(SEMYONOV, { ClientApplication: guid, ClientSecret: secret })).claims.authSource,
    ).to.equal('Kiosk');
  });

  it('adds a user with a password from standard input, or prints a generated one', async () => {
    const service = await startService();
    await succeed(['user', 'add', 'one', '--role', 'auditor', '--password-stdin'], service.env, {
      input: `${PASSWORD}\r\n`,
    });
    const generated = await succeed(['user', 'add', 'two', '--role', 'registrar'], service.env);
    for (const [login, password] of [
      ['one', PASSWORD],
      ['two', generated],
    ]) {
      expect((await visitor(service.url).signIn(login, password)).status).to.equal(302);
    }
  });

  it('exports the history as CSV or JSON Lines, for one login in any case', async () => {
    const service = await startService();
    const { claims } = await service.token({ ...SEMYONOV, login: 'Врач' });
    await service.token({ ...WRONG_BIRTHDAY, login: 'врач' });
    await service.token({ ...SEMYONOV, login: 'врач2' });
    const lines = async (...flags) => (await succeed(['history', 'export', ...flags], service.env)).split(/\r?\n/);
    const rows = (await lines('--login', 'ВРАЧ', '--format', 'jsonl')).map((line) => JSON.parse(line));
    expect(rows.map(({ login, jti }) => [login, jti])).to.eql([
      ['Врач', claims.jti],
      ['врач', null],
    ]);
    const csv = await lines();
    expect([csv.length, csv[0].slice(0, 16)]).to.eql([4, 'id;time;outcome;']);
  });

  const FAILURES = [
    [
      ['serve'],
      { PORT: 'http', TIME_ZONE: 'Moscow', THROTTLE_PER_ADDRESS: '-1' },
      /PORT must.*TIME_ZONE must.*THROTTLE_PER_ADDRESS must/s,
    ],
    [['serve'], { APP_SECRET: '' }, /APP_SECRET is required with DATABASE_URL/],
    [['serve'], { APP_SECRET: 'short', TRUST_PROXY: 'everyone' }, /APP_SECRET must be 32.*TRUST_PROXY must/s],
    [['migrate'], { DATABASE_URL: 'mysql://x' }, /DATABASE_URL must/],
    [['import', 'cards', 'no-such-file.csv'], {}, /no-such-file.csv/],
    [['import', 'cards', fixture('cards.csv'), '--lpu', '1'], {}, /no ЛПУ "1"/],
    [['app', 'add', 'internet'], {}, /already exists/],
    [['app', 'add', 'X', '--guid', '123'], {}, /expected a GUID/],
    [['app', 'secret', 'Nobody'], {}, /no application "Nobody"/],
    [['user', 'add', 'x', '--role', 'admin', '--password-stdin'], {}, /8 to 256/],
    [['history', 'export', '--format', 'xml'], {}, /csv, jsonl/],
  ];
  for (const [args, settings, message] of FAILURES) {
    it(`${args.slice(0, 2).join(' ')} fails with ${message.source}, and no stack trace`, async () => {
      const { code, stdout, stderr } = await cli(args, { ...(await newDatabase()), ...settings });
      expect([code, stdout]).to.eql([1, '']);
      expect(stderr)
        .to.match(message)
        .and.not.match(/\n\s+at /);
    });
  }

  it('names a port that is in use, and a database that refuses it', async () => {
    const { env, url } = await startService();
    expect((await cli(['serve'], { ...env, PORT: new URL(url).port })).stderr).to.contain('the port is in use');
    const { stderr } = await cli(['migrate'], { ...env, DATABASE_URL: env.DATABASE_URL.replace('@', 'wrong@') });
    expect(stderr).to.contain('cannot connect to the database (DATABASE_URL)').and.not.contain('wrong');
  });
});
