import { scryptSync } from 'node:crypto';
import { loginKey } from '../../app/history/entry';

export const PASSWORD = 'correct horse battery';

/** A stored hash names its own cost, so the real sign-in checks this one in a millisecond and not in a third of a second. */
const CHEAP_HASH = `scrypt$16$1$1$salt$${scryptSync(PASSWORD, 'salt', 32, { N: 16, r: 1, p: 1 }).toString('base64')}`;

/** Stores a console user whose password is `PASSWORD`. Tests of adding users call `service.users.add`. */
export async function storeUser(service, role = 'admin', login = role) {
  const insert = 'insert into staff_users (login, login_key, role, password_hash) values ($1, $2, $3, $4)';
  await service.sql(insert, [login, loginKey(login), role, CHEAP_HASH]);
  return service.users.find(login);
}
