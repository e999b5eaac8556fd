import { expect } from 'chai';
import { readConfig } from '../../app/config';
import { perSuite } from '../support/cleanup';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

const via = (hops) => ({ 'X-Forwarded-For': hops });

describe('behind proxies that are listed in TRUST_PROXY', () => {
  let service, clinic;
  perSuite(async () => {
    service = await startService({ TRUST_PROXY: 'loopback, 10.0.0.0/24, fd00::/8, ::ffff:172.16.0.0/112' });
    clinic = await service.application({ networks: ['10.0.0.0/8', '127.0.0.0/8', '172.16.0.0/12', 'fd00::/8'] });
    await service.tokens.referenceData.refresh();
  });

  async function askAsClinic(hops) {
    const { status } = await service.token(SEMYONOV, { ClientApplication: clinic.guid, ...via(hops) });
    return [status, (await service.lastRow()).address];
  }

  const PROXIES = [
    '10.0.0.6',
    '10.0.0.6:22358',
    '[fd00::6]',
    '[fd00::6]:443',
    'fd00::6:22358',
    '::ffff:10.0.0.6',
    '::ffff:10.0.0.6:22358',
    '[::ffff:10.0.0.6]:22358',
    '172.16.0.6',
    '\t10.0.0.6',
    '10.0.0.6:1, 10.0.0.7:2',
  ];
  for (const proxy of PROXIES) {
    it(`an outsider is not taken for a proxy written as ${JSON.stringify(proxy)}`, async () => {
      expect(await askAsClinic(`192.0.2.7, ${proxy}`)).to.eql([403, '192.0.2.7']);
    });
  }

  it('an outsider gains nothing by naming an inside address first', async () => {
    expect(await askAsClinic('10.9.9.9, 192.0.2.7:5000, 10.0.0.6:22358')).to.eql([403, '192.0.2.7']);
  });

  it('a caller whom the proxy does not name by an address is not taken for the proxy', async () => {
    expect(await askAsClinic('10.9.9.9, unknown')).to.eql([403, '0.0.0.0']);
  });

  it('a caller inside the allowed networks gets through', async () => {
    expect(await askAsClinic('10.9.9.9:5000, 10.0.0.6:22358')).to.eql([200, '10.9.9.9']);
  });

  it('an idle connection is kept for longer than the 90 seconds of a platform’s router', async () => {
    const { headers } = await service.http.get('/health/live').set('Connection', 'keep-alive');
    expect(headers['keep-alive']).to.equal('timeout=120');
  });

  it('nothing is said about TRUST_PROXY', async () => {
    await service.token(SEMYONOV, via('192.0.2.7'));
    expect(service.logs.join('')).not.to.contain('TRUST_PROXY');
  });
});

describe('TRUST_PROXY', () => {
  it('left unset, forwarding headers are ignored, with one warning', async () => {
    const service = await startService();
    const warnings = () => service.logs.filter((line) => line.includes('TRUST_PROXY'));
    await service.token(SEMYONOV);
    expect(warnings()).to.eql([]);
    for (const hops of ['192.0.2.7', '192.0.2.8']) await service.token(SEMYONOV, via(hops));
    expect(warnings().map((line) => JSON.parse(line).level)).to.eql(['warn']);
    expect((await service.lastRow()).address).to.equal('127.0.0.1');
  });

  it('set to "true" it trusts one proxy, and not what the caller wrote before it', async () => {
    const service = await startService({ TRUST_PROXY: 'true' });
    await service.token(SEMYONOV, via('10.9.9.9, 192.0.2.7:5000'));
    expect((await service.lastRow()).address).to.equal('192.0.2.7');
  });

  it('may not trust every address, or name something that is no network', () => {
    for (const TRUST_PROXY of [
      '0.0.0.0/0',
      'loopback,::/0',
      '::ffff:0.0.0.0/96',
      'nginx',
      '10.0.0.0/33',
      'loopback,',
    ]) {
      expect(() => readConfig({ TRUST_PROXY }), TRUST_PROXY).to.throw('TRUST_PROXY must be');
    }
  });
});
