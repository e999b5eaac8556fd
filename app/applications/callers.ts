import basicAuth from 'basic-auth';
import type { Request } from 'express';
import { scopeOf } from '../access/host-limit';
import type { Scope } from '../access/scope';
import { parseGuid } from '../identifiers/guid';
import { Malformed } from '../identifiers/parsed';
import { callerAddress, isInNetworks, parseNetwork } from '../http/address';
import { secretMatches } from '../crypto/secrets';
import type { Application } from './application';

/** An application, ready to check the requests made in its name. */
export interface Caller extends Application {
  scope: Scope;
  allowsAddress(address: string): boolean;
  acceptsSecret(secret: string | undefined): boolean;
}

export interface Callers {
  /** The application that a `ClientApplication` header names, or `Internet` if it names none. */
  named(header: string | undefined): Caller | undefined;
}

export interface Credentials {
  guid: string;
  secret: string;
}

function callerOf(application: Application, scope: Scope): Caller {
  const networks = application.networks.map(parseNetwork).filter((network) => network !== undefined);
  return {
    ...application,
    scope,
    allowsAddress: (address) => application.networks.length === 0 || isInNetworks(address, networks),
    acceptsSecret: (secret) =>
      secret !== undefined && application.secrets.some(({ hash }) => secretMatches(secret, hash)),
  };
}

export function indexCallers(applications: Application[], lpus: readonly { id: number; hostId: number }[]): Callers {
  const callers = applications.map((application) => callerOf(application, scopeOf(application.hostIds, lpus)));
  const byGuid = new Map(callers.map((caller) => [caller.guid, caller]));
  const internet = callers.find((caller) => caller.isDefault);
  return {
    named(header) {
      const guid = parseGuid(header);
      if (guid instanceof Malformed) return undefined;
      return guid === undefined ? internet : byGuid.get(guid);
    },
  };
}

/** OAuth clients form-encode the pair before Base64, and some encode even a GUID's hyphens. */
export function basicCredentials(request: Request): Credentials | undefined {
  const pair = basicAuth(request);
  return pair && { guid: pair.name.replace(/%2d/gi, '-'), secret: pair.pass };
}

/** The enabled application that the credentials prove the request to come from. */
export function authenticate(
  callers: Callers,
  request: Request,
  credentials: Credentials | undefined,
): Caller | undefined {
  if (!credentials || parseGuid(credentials.guid) === undefined) return undefined;
  const caller = callers.named(credentials.guid);
  const proven =
    caller?.enabled && caller.acceptsSecret(credentials.secret) && caller.allowsAddress(callerAddress(request));
  return proven ? caller : undefined;
}
