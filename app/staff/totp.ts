import { Secret, TOTP } from 'otpauth';

/** Six digits every 30 seconds from SHA-1: the only settings that every authenticator app honours. */
function generator(secret: string, login = ''): TOTP {
  return new TOTP({ issuer: 'lpu-auth', label: login, secret });
}

export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

export function totpUri(secret: string, login: string): string {
  return generator(secret, login).toString();
}

/** The time step that a code belongs to, allowing for a clock that is one step off; `undefined` for a wrong code. */
export function stepOf(secret: string, code: string): number | undefined {
  const token = code.replace(/\s/g, '');
  if (!/^\d{6}$/.test(token)) return undefined;
  const [totp, timestamp] = [generator(secret), Date.now()];
  const offset = totp.validate({ token, timestamp, window: 1 });
  return offset === null ? undefined : totp.counter({ timestamp }) + offset;
}
