import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/files';
import { launch } from '../support/processes';

describe('the systemd unit', () => {
  it('passes "systemd-analyze verify" without a warning', async () => {
    const { code, stderr } = await launch('systemd-analyze', ['verify', join(ROOT, 'docs', 'lpu-auth.service')]).ended;
    // It also reports on the machine's own units, and exits with 0 after a setting that it has ignored.
    const warnings = stderr.split('\n').filter((line) => line.includes('lpu-auth'));
    expect({ code, warnings }).to.eql({ code: 0, warnings: [] });
  });
});
