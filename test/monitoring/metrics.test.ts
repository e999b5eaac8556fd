import { expect } from 'chai';
import { Registry } from 'prom-client';
import express from 'express';
import supertest from 'supertest';
import { metricsRoutes } from '../../app/monitoring/metrics-routes';
import { REASONS } from '../../app/tokens/refusals';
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

  it('have a series for every answer from the start, so that an alert sees the first burst', async () => {
    const { text } = await (await startService()).http.get('/metrics');
    const series = text.split('\n').filter((line) => line.startsWith('lpu_auth_token_requests_total'));
    expect(series)
      .to.have.length(REASONS.length + 3)
      .and.to.include.members([
        'lpu_auth_token_requests_total{outcome="failed",reason="vendor_failed"} 0',
        'lpu_auth_token_requests_total{outcome="issued",reason="none"} 0',
        'lpu_auth_token_requests_total{outcome="failed",reason="unavailable"} 0',
        'lpu_auth_token_requests_total{outcome="refused",reason="throttled"} 0',
      ]);
  });

  it('take the word "Bearer" in any case, and the token only as it is', async () => {
    const { http } = await startService({ METRICS_TOKEN: 'sixteen-characters' });
    const scrape = (authorization) => http.get('/metrics').set('Authorization', authorization);
    for (const scheme of ['bearer ', 'BEARER ', 'Bearer  ']) await scrape(`${scheme}sixteen-characters`).expect(200);
    for (const wrong of ['Bearer SIXTEEN-CHARACTERS', 'Basic sixteen-characters', 'sixteen-characters', 'Bearer']) {
      await scrape(wrong).expect(403);
    }
  });

  it('are closed to another machine', async () => {
    const app = express().use((request, _response, next) => {
      Object.defineProperty(request.socket, 'remoteAddress', { value: '192.0.2.7' });
      next();
    });
    await supertest(app.use(metricsRoutes({ registry: new Registry() }, undefined)))
      .get('/metrics')
      .expect(403);
  });

  it('are closed to requests through a proxy, and with METRICS_TOKEN to all but its holder', async () => {
    const withoutToken = await startService();
    for (const header of ['X-Forwarded-For', 'X-Forwarded-Proto', 'X-Real-IP', 'Forwarded']) {
      await withoutToken.http.get('/metrics').set(header, '127.0.0.1').expect(403);
    }
    const METRICS_TOKEN = 'sixteen characters';
    const { http } = await startService({ METRICS_TOKEN });
    await http.get('/metrics').expect(403);
    await http.get('/metrics').auth(METRICS_TOKEN, { type: 'bearer' }).set('X-Forwarded-For', '192.0.2.1').expect(200);
  });
});
