import { randomBytes, scrypt, timingSafeEqual, type ScryptOptions } from 'node:crypto';
import { promisify } from 'node:util';
import { message } from '../messages';
import { InputError } from '../messages/errors';

export const MIN_PASSWORD_LENGTH = 8;
const MAX_PASSWORD_LENGTH = 256;
/** 32 MB for each attempt. The costs are stored with each hash, so they can be raised later. */
const COST = { N: 2 ** 15, r: 8, p: 3 };

function derive(password: string, salt: string, cost: typeof COST): Promise<Buffer> {
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return promisify<string, string, number, ScryptOptions, Buffer>(scrypt)(
    password.normalize('NFKC'),
    salt,
    32,
    options,
  );
}

export async function hashPassword(password: string): Promise<string> {
  if (password.length < MIN_PASSWORD_LENGTH || password.length > MAX_PASSWORD_LENGTH)
    throw new InputError(
      message('password.badLength', { min: MIN_PASSWORD_LENGTH, max: MAX_PASSWORD_LENGTH }),
      'password',
    );
  const salt = randomBytes(16).toString('base64');
  return ['scrypt', COST.N, COST.r, COST.p, salt, (await derive(password, salt, COST)).toString('base64')].join('$');
}

/** An unknown login has no hash but takes as long to refuse, so that timing does not reveal which logins exist. */
export async function passwordMatches(password: string, stored: string | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = '', hash] = stored?.split('$') ?? [];
  const derived = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
  return hash !== undefined && timingSafeEqual(derived, Buffer.from(hash, 'base64'));
}
