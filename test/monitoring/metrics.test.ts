import { expect } from 'chai';
import { times } from '../support/client';
import { SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';

describe('metrics', () => {
  it('count answers by outcome, and show latency, pools and the sealing lag', async () => {
    const service = await startService();
    await times(3, () => service.token(SEMYONOV));
    await service.token(WRONG_BIRTHDAY);
    for (let scrape = 0; scrape < 2; scrape++) {
      const { text } = await service.http.get('/metrics').expect(200);
      expect(text.split('\n')).to.include.members([
        'lpu_auth_token_requests_total{outcome="issued",reason="none"} 3',
        'lpu_auth_token_requests_total{outcome="refused",reason="not_found"} 1',
        'lpu_auth_token_request_duration_seconds_count 4',
        'lpu_auth_pool_connections{pool="console",state="waiting"} 0',
      ]);
      expect(text).to.match(/^lpu_auth_sealing_lag_seconds \d/m);
    }
  });

  it('are closed to requests through a proxy, and with METRICS_TOKEN to all but its holder', async () => {
    await (await startService()).http.get('/metrics').set('X-Forwarded-For', '127.0.0.1').expect(403);
    const METRICS_TOKEN = 'sixteen characters';
    const { http } = await startService({ METRICS_TOKEN });
    await http.get('/metrics').expect(403);
    await http.get('/metrics').auth(METRICS_TOKEN, { type: 'bearer' }).set('X-Forwarded-For', '192.0.2.1').expect(200);
  });
});
