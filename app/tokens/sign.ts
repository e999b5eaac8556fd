import jwt from 'jsonwebtoken';
import { DEFAULT_LIFETIME_SECONDS } from '../applications/application';
import type { Clock } from '../time/clock';
import type { Admitted, Doctor } from './admit';
import type { Granted } from './decision/decide';
import { signingKey, type SigningKey } from './keys/key';
import type { TokenType } from './request/methods';
import type { TokenRequest } from './request';

/** No name, date of birth or document number ever belongs here. */
export interface Claims extends Partial<Doctor> {
  Patient: { Lpu: string; Mkab: string | undefined } | { PersonGuid: string };
  TokenBeginLifeTime: string;
  TokenEndLifeTime: string;
  login: string;
  authSource: string;
  privilege: boolean;
  tokenType: TokenType;
  iat: number;
  exp: number;
  jti: string;
  iss: string;
}

export interface TokenAnswer {
  token: string;
  tokenBeginLifeTime: string;
  tokenEndLifeTime: string;
}

export type Signer = (
  request: TokenRequest,
  admitted: Admitted,
  granted: Granted,
  keys: SigningKey[],
  now: Date,
) => TokenAnswer;

export function createSigner(clock: Clock, issuer: string): Signer {
  return (request, { caller, lpu, doctor }, granted, keys, now) => {
    const iat = Math.floor(now.getTime() / 1000);
    const exp = iat + (caller.lifetimeSeconds ?? DEFAULT_LIFETIME_SECONDS);
    const claims: Claims = {
      Patient: lpu ? { Lpu: lpu.guid, Mkab: granted.card } : { PersonGuid: granted.person },
      TokenBeginLifeTime: clock.iso(now),
      TokenEndLifeTime: clock.iso(new Date(exp * 1000)),
      login: request.parameters.login ?? '',
      authSource: caller.name,
      privilege: caller.privilege,
      tokenType: request.tokenType,
      userLpu: doctor?.userLpu,
      userGuid: doctor?.userGuid,
      iat,
      exp,
      jti: request.envelope.id,
      iss: issuer,
    };

    const key = signingKey(keys, now.getTime());
    if (!key) throw new Error('there is no signing key');
    // An HS256 header stays as the vendor's was, with no `kid`, for the services that verify today.
    const options =
      key.algorithm === 'HS256' ? { algorithm: key.algorithm } : { algorithm: key.algorithm, keyid: key.kid };
    return {
      token: jwt.sign(claims, key.signWith, options),
      tokenBeginLifeTime: claims.TokenBeginLifeTime,
      tokenEndLifeTime: claims.TokenEndLifeTime,
    };
  };
}
