import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { startService } from '../support/service';

describe("the console's style sheets", () => {
  let service;
  perSuite(async () => {
    service = await startService();
  });

  const REQUESTS = [
    ['a whole file', 'base.css', {}, 200],
    ['a part of one', 'base.css', { Range: 'bytes=0-9' }, 206],
    ['a range past the end', 'base.css', { Range: 'bytes=999999-' }, 416],
    ['another version than ours', 'base.css', { 'If-Match': '"other"' }, 412],
    ['a version older than ours', 'base.css', { 'If-Unmodified-Since': 'Thu, 01 Jan 1970 00:00:01 GMT' }, 412],
    ['a missing file', 'none.css', {}, 404],
    ['a name that cannot be decoded', '%E0%A4%A', {}, 400],
  ];
  for (const [what, name, headers, status] of REQUESTS) {
    it(`answer ${status} to a request for ${what}, and begin no session`, async () => {
      const response = await service.http.get(`/admin/assets/${name}`).set(headers).expect(status);
      expect(response.get('Cache-Control')).to.equal(status < 400 ? 'public, max-age=3600' : 'no-store');
      expect(response.get('Set-Cookie')).to.equal(undefined);
    });
  }
});
