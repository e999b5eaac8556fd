import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { freePort } from '../../app/embedded-postgres/cluster';
import { newDatabase } from '../support/database';
import { launch, outputOf, whenListening } from '../support/processes';
import { eventually } from '../support/wait';
import { workingCopy } from './checkout';

const npmRun = (cwd, script, env = {}) =>
  launch('npm', ['run', script], { npm_config_update_notifier: 'false', ...env }, { cwd });

describe('working on a clone', function () {
  this.timeout(300_000);

  it('"npm start" refuses a build that fails, the second time too, and a deleted source leaves dist', async () => {
    const folder = workingCopy();
    const [source, output] = [join(folder, 'app', 'extra.ts'), join(folder, 'dist', 'app', 'extra.js')];
    const env = { ...(await newDatabase()), PORT: '0' };
    writeFileSync(source, 'export const count: number = "one";\n');
    for (let run = 1; run <= 2; run++) {
      const start = npmRun(folder, 'start', env);
      const ending = await Promise.race([start.ended, whenListening(start).catch(() => start.ended)]);
      expect(ending.code, `run ${run}`).to.equal(1);
      expect(ending.stderr).to.contain('TS2322').and.to.contain('building failed');
    }

    expect(existsSync(output)).to.equal(true);
    rmSync(source);
    await outputOf(npmRun(folder, 'build').ended);
    expect(existsSync(output)).to.equal(false);
  });

  it('"npm run dev" reads .env, shows an edited template at once, and restarts when a source changes', async () => {
    const folder = workingCopy();
    const settings = Object.entries({ ...(await newDatabase()), PORT: await freePort() });
    writeFileSync(join(folder, '.env'), settings.map(([name, value]) => `${name}=${value}\n`).join(''));
    const { http, output, stop, url } = await whenListening(npmRun(folder, 'dev'));

    await http.get('/admin/login').expect(200);
    appendFileSync(join(folder, 'views', 'layout.ejs'), '<!-- edited -->');
    await http.get('/admin/login').expect(/<!-- edited -->/);
    expect(output.stdout.match(/listening on/g)).to.have.length(1);

    const health = join(folder, 'app', 'monitoring', 'health.ts');
    writeFileSync(health, readFileSync(health, 'utf8').replace("'live'", "'edited'"));
    await eventually(() => http.get('/health/live').expect({ status: 'edited' }), 60_000);

    await stop();
    await eventually(async () => expect(await fetch(url).catch(() => 'stopped')).to.equal('stopped'));
  });
});
