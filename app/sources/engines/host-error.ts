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

/** OpenSSL puts codes and the name of a source file around its reason. */
const OPENSSL_ERROR = /\w+:error:\w+:SSL routines:[^:]*:([^:]+):.*/gs;
/** Anything in quotes but one Latin word, which is the name of a type, a column or an encoding. */
const QUOTED = /(["'])(?:([a-z]\w*)|.*?)\1/gis;

/**
 * Keeps only the driver's words, without the password, any long number or a refused value, since a server may quote a
 * patient's. `advice` says what would cure the failure.
 */
export function hostError(
  failure: HostFailure,
  cause: unknown,
  { password, advice }: { password?: string; advice?: Text } = {},
): HostError {
  const causes: unknown[] = cause instanceof AggregateError ? cause.errors : [cause];
  const words = [...new Set(causes.map(errorMessage))].join('; ');
  const detail = (password ? words.replaceAll(password, '[password]') : words)
    .replace(OPENSSL_ERROR, '$1')
    .replace(QUOTED, (quoted, _quote, name?: string) => (failure === 'value' && !name ? '[value]' : quoted))
    .replace(/\d(?:[ -]?\d){5,}/g, '[number]')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .slice(0, MAX_MESSAGE_LENGTH);
  const text = message(`sources.failure.${failure}`, { detail });
  return new HostError(failure, advice ? { ru: `${text.ru} — ${advice.ru}`, en: `${text.en} — ${advice.en}` } : text);
}
