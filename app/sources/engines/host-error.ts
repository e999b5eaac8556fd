import { message, type Text } from '../../messages';
import { AppError, errorMessage } from '../../messages/errors';

/**
 * The server refused one statement, and the connection is as good as before. `value`: for a bound parameter or for
 * what a row holds. `lock`: for a deadlock or a lock time-out. `query`: for anything else.
 */
const STATEMENT_FAILURES = ['query', 'value', 'lock'] as const;

/** `login`: the account was refused. `unreachable`: no link, or a broken one. */
export type HostFailure = 'timeout' | 'login' | 'unreachable' | (typeof STATEMENT_FAILURES)[number];

export function isStatementFailure(failure: HostFailure): boolean {
  return STATEMENT_FAILURES.some((kind) => kind === failure);
}

/** A failure of a host's database, as opposed to ours. Its message is safe to store, show and log. */
export class HostError extends AppError {
  constructor(
    readonly failure: HostFailure,
    text: Text,
  ) {
    super('badRequest', text);
  }
}

const MAX_MESSAGE_LENGTH = 500;

/** Keeps only the driver's words, without the password or any long number, since a server may quote a patient's. */
export function hostError(failure: HostFailure, cause: unknown, password = ''): HostError {
  const causes: unknown[] = cause instanceof AggregateError ? cause.errors : [cause];
  const words = causes.map(errorMessage).join('; ');
  const safe = (password ? words.replaceAll(password, '[password]') : words)
    .replace(/\d(?:[ -]?\d){5,}/g, '[number]')
    .replace(/[\s\p{Cc}]+/gu, ' ');
  return new HostError(failure, message(`sources.failure.${failure}`, { detail: safe.slice(0, MAX_MESSAGE_LENGTH) }));
}
