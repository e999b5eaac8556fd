import { expect } from 'chai';
import { cli, succeed } from '../support/processes';
import { BRANCH, HOSPITAL, PETROVA } from '../support/sample';
import { startService } from '../support/service';

describe('--host', () => {
  it('limits an application, is left alone by other flags, and is lifted by "all"', async () => {
    const service = await startService();
    const ClientApplication = (await succeed(['app', 'add', 'Kiosk', '--host', '500101'], service.env)).trim();
    async function statuses() {
      await service.tokens.referenceData.refresh();
      const ask = async (lpu) => (await service.token(PETROVA, { lpu, ClientApplication })).status;
      return [await ask(BRANCH), await ask(HOSPITAL)];
    }

    await succeed(['app', 'set', 'Kiosk', '--lifetime', '60'], service.env);
    const { code, stderr } = await cli(['app', 'set', 'Kiosk', '--host', 'zarechye', '--host', 'gp2'], service.env);
    expect([code, stderr.includes('no host or ЛПУ "gp2"')]).to.eql([1, true]);
    expect(await statuses()).to.eql([200, 403]);
    await succeed(['app', 'set', 'Kiosk', '--host', 'all'], service.env);
    expect(await statuses()).to.eql([200, 200]);
  });

  it('repeats for a user, and is refused for an administrator', async () => {
    const { env, users } = await startService();
    await succeed(['user', 'add', 'clerk', '--role', 'registrar', '--host', 'GP 1', '--host', HOSPITAL], env);
    await succeed(['user', 'set', 'clerk', '--role', 'auditor'], env);
    expect(await succeed(['user', 'list'], env)).to.match(/clerk +auditor .* gp1, zarechye/);
    expect((await cli(['user', 'add', 'chief', '--role', 'admin', '--host', 'gp1'], env)).stderr).to.contain('region');
    expect(await users.find('chief')).to.equal(undefined);
  });
});
