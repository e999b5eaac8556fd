import { expect } from 'chai';
import supertest from 'supertest';
import { failOnMissingValues } from '../../app/console/templates';
import { pageOf } from './page';
import { PASSWORD, storeUser } from './staff';

failOnMissingValues();

export { PASSWORD };

const ENTITIES = { amp: '&', lt: '<', gt: '>', '#34': '"', '#39': "'" };
export const unescapeHtml = (html) => html.replace(/&(amp|lt|gt|#34|#39);/g, (_all, name) => ENTITIES[name]);

/** What a reader sees of a page's main part. */
export function textOf({ text }) {
  const main = /<main[^>]*>(.*)<\/main>/s.exec(text)?.[1] ?? text;
  return unescapeHtml(main.replace(/<select.*?<\/select>/gs, '').replace(/<[^>]+>/g, ' ')).replace(/\s+/g, ' ');
}

export const csrfIn = ({ text }) => /name="_csrf" value="([^"]+)"/.exec(text)[1];

/** Someone with a cookie jar, who reads the console in English. */
export function visitor(url) {
  const agent = supertest.agent(url);
  const csrf = async () => csrfIn(await agent.get('/admin/login?lang=en'));
  const post = async (path, fields = {}) => {
    const _csrf = await csrf();
    return agent
      .post(path)
      .type('form')
      .send({ ...fields, _csrf });
  };
  const follow = (response) => (response.status === 302 ? agent.get(response.headers.location).redirects(5) : response);
  const browser = {
    /** Resolves to a page object. */
    open: async (path) => pageOf(await agent.get(path).redirects(5), browser),
    /** Sends exactly these fields, as a page's form does, and resolves to the page object that follows. */
    async send(method, path, fields) {
      const request = method === 'post' ? agent.post(path).type('form').send(fields) : agent.get(path).query(fields);
      return pageOf(await follow(await request), browser);
    },
    /** Posts to a path without opening its form first, and resolves to the page object that follows. */
    postForm: async (path, fields?) => pageOf(await follow(await post(path, fields)), browser),
  };
  return {
    ...browser,
    agent,
    csrf,
    post,
    get: (path) => agent.get(path),
    read: async (path) => textOf(await agent.get(path).expect(200)),
    /** Posts, and resolves to the page that the browser would end on. */
    submit: async (path, fields?) => follow(await post(path, fields)),
    signIn: (login, password = PASSWORD) => post('/admin/login', { login, password }),
  };
}

/** Adds a user, named after the role unless told otherwise, and signs them in. */
export async function signedIn(service, role = 'admin', login = role) {
  const user = await storeUser(service, role, login);
  const staff = visitor(service.url);
  expect((await staff.signIn(login)).status).to.equal(302);
  return { ...staff, user };
}
