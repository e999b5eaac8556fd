import { expect } from 'chai';
import { newDatabase, sql } from '../support/database';
import { expectWorkingDemo } from '../support/demo';
import { cli, startServer, succeed } from '../support/processes';
import { DOCTOR_DESK, SEMYONOV } from '../support/sample';

describe('the demo', () => {
  it('prints requests and logins that work, on its second start too, over a history that verifies', async () => {
    const env = await newDatabase('template0');
    for (let start = 0; start < 2; start++) {
      const server = await startServer(env, ['--demo']);
      await expectWorkingDemo(server);
      await server.stop();
    }
    const size = `select (select count(*) from cards) as cards, count(distinct at::date) as days from issuance_history`;
    const [{ cards, days }] = await sql(env.DATABASE_URL, size);
    expect(cards).to.be.within(300, 600);
    expect(days).to.be.above(21);
    expect(await succeed(['history', 'verify'], env)).to.contain('intact');
  });

  it('with --vendor stands in front of one that differs from us, and has differences to show', async () => {
    const env = await newDatabase('template0');
    const server = await startServer(env, ['--demo', '--vendor']);
    await server.printed(/admin\/cutover/);
    const results = (await sql(env.DATABASE_URL, 'select distinct result from comparisons')).map(
      ({ result }) => result,
    );
    expect(results).to.include.members(['same', 'different_patient', 'only_vendor', 'different_refusal']);
    expect(JSON.parse(await succeed(['cutover', 'layout'], env)).codToken.Patient).to.eql({ Guid: '$person' });
    await server.stop();
  });

  it('refuses a database that holds other data', async () => {
    const { code, stderr } = await cli(['serve', '--demo'], { ...(await newDatabase('lpus')), PORT: '0' });
    expect(code).to.equal(1);
    expect(stderr).to.contain('holds other data');
  });

  it("without it, the vendor's published GUIDs do not exist", async () => {
    const server = await startServer(await newDatabase('template0'));
    expect((await server.token(SEMYONOV)).body.message_code).to.equal('5002');
    expect((await server.token(SEMYONOV, { ClientApplication: DOCTOR_DESK })).status).to.equal(403);
  });
});
