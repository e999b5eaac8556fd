import jwt from 'jsonwebtoken';
import supertest from 'supertest';
import { CLINIC } from './sample';

/** A client of the API. `token` takes parameters or a ready query string, and adds the decoded `claims`. */
export function clientOf(url) {
  const http = supertest(url);
  return {
    url,
    http,
    async token(query, { lpu = CLINIC, ...headers } = {}) {
      const search = typeof query === 'string' ? query : new URLSearchParams(query).toString();
      const response = await http.get(`/auth/${lpu}/token?${search}`).set(headers);
      return Object.assign(response, { claims: response.body.token && jwt.decode(response.body.token) });
    },
    introspect: (token, { guid, secret }) =>
      http.post('/auth/introspect').auth(guid, secret).type('form').send({ token }),
  };
}

export function countBy(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

export const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));

/** Sends the requests at once, and counts the answers of each status. */
export async function statusesOf(count, request) {
  return countBy((await times(count, request)).map((response) => response.status));
}
