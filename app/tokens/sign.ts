import jwt from 'jsonwebtoken';
import { DEFAULT_LIFETIME_SECONDS } from '../applications/application';
import type { Clock } from '../time/clock';
import type { Admitted } from './admit';
import type { Granted } from './decision/decide';
import { signingKey } from './keys/key';
import { claimsTemplate, fillIn } from './layout/layout';
import type { ReferenceData } from './reference-data';
import type { TokenRequest } from './request';

export interface TokenAnswer {
  token: string;
  tokenBeginLifeTime: string;
  tokenEndLifeTime: string;
}

export type Signer = (
  request: TokenRequest,
  admitted: Admitted,
  granted: Granted,
  referenceData: Pick<ReferenceData, 'keys' | 'layouts'>,
  now: Date,
) => TokenAnswer;

export function createSigner(clock: Clock, issuer: string): Signer {
  return (request, { caller, lpu, doctor }, { card, person }, { keys, layouts }, now) => {
    const begin = Math.floor(now.getTime() / 1000);
    const end = begin + (caller.lifetimeSeconds ?? DEFAULT_LIFETIME_SECONDS);
    const values = {
      lpu: lpu?.guid,
      card,
      person,
      begin,
      end,
      login: request.parameters.login ?? '',
      application: caller.name,
      privilege: caller.privilege,
      doctor: doctor?.userGuid,
      doctorLpu: doctor?.userLpu,
    };
    const claims = fillIn(claimsTemplate(layouts[0], request.tokenType, doctor !== undefined), values, clock);
    Object.assign(claims, { iat: begin, exp: end, jti: request.envelope.id, iss: issuer });

    const key = signingKey(keys, now.getTime());
    if (!key) throw new Error('there is no signing key');
    // An HS256 header stays as the vendor's was, with no `kid`, for the services that verify today.
    const options =
      key.algorithm === 'HS256' ? { algorithm: key.algorithm } : { algorithm: key.algorithm, keyid: key.kid };
    return {
      token: jwt.sign(claims, key.signWith, options),
      tokenBeginLifeTime: clock.iso(now),
      tokenEndLifeTime: clock.iso(new Date(end * 1000)),
    };
  };
}
