import type { SecureContextOptions } from 'node:tls';
import { message, type Text } from '../../messages';
import { errorMessage } from '../../messages/errors';
import type { HostAddress } from './address';

export function tlsVersions({ legacyTls }: HostAddress): SecureContextOptions {
  return legacyTls ? { minVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' } : {};
}

// By the words of Node and OpenSSL, since the drivers replace the codes with their own.
const OTHER_NAME = /does not match certificate|Cert does not contain/i;
const OUT_OF_DATE = /cert\w*[ _](?:has[ _]expired|(?:is )?not[ _]yet[ _]valid)/i;
const UNTRUSTED = /self.signed.cert|unable.to.(?:verify|get).*(?:cert|leaf)|cert\w*.(?:untrusted|signature.failure)/i;
const TOO_OLD = /unsupported protocol|alert protocol version|alert handshake failure|key too small|legacy sigalg/i;

/** The cure for a failed handshake, if that is what the error is. */
export function tlsAdvice(error: unknown, { legacyTls }: HostAddress): Text | undefined {
  const words = errorMessage(error);
  if (OTHER_NAME.test(words)) return message('sources.advice.otherName');
  if (OUT_OF_DATE.test(words)) return message('sources.advice.outOfDate');
  if (UNTRUSTED.test(words)) return message('sources.advice.untrusted');
  return TOO_OLD.test(words) && !legacyTls ? message('sources.advice.legacyTls') : undefined;
}
