import { errorMessage } from '../../messages/errors';

/** `login`: the account was refused. `unreachable`: no link, or a broken one. `query`: the server refused a statement. */
export type HostFailure = 'timeout' | 'login' | 'unreachable' | 'query';

/** A failure of a host's database, as opposed to ours. Its message is safe to store, show and log. */
export class HostError extends Error {
  constructor(
    readonly kind: HostFailure,
    message: string,
  ) {
    super(message);
  }
}

const MAX_MESSAGE_LENGTH = 500;

/** Keeps only the driver's words, without the password or any long number, since a server may quote a patient's. */
export function hostError(kind: HostFailure, cause: unknown, password: string): HostError {
  const causes: unknown[] = cause instanceof AggregateError ? cause.errors : [cause];
  const words = causes.map(errorMessage).join('; ');
  const message = (password ? words.replaceAll(password, '[password]') : words)
    .replace(/\d(?:[ -]?\d){5,}/g, '[number]')
    .replace(/[\s\p{Cc}]+/gu, ' ');
  return new HostError(kind, message.slice(0, MAX_MESSAGE_LENGTH));
}
