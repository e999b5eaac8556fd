import type { Method } from '../../applications/application';
import { numbersIn } from '../../registry/candidates';
import type { NumberKey } from '../../registry/rules/numbers';
import { offeredIn, readQuestion, type Offered, type Question, type TokenType } from './methods';
import { readParameters, type Parameters } from './parameters';
import { Refusal } from '../refusals';

/** Where a request comes from and what it is for, apart from its parameters. */
export interface Envelope {
  id: string;
  /** `undefined` for a ЦОД token. */
  lpuId: string | undefined;
  application: string | undefined;
  secret: string | undefined;
  address: string;
}

/** A request with its values normalised. Reading does not throw: a fault is reported after the application and ЛПУ checks. */
export interface TokenRequest {
  envelope: Envelope;
  tokenType: TokenType;
  parameters: Parameters;
  offered: Offered;
  method: Method | undefined;
  question: Question | Refusal;
  /** Those of its numbers that a look-up has shown to be common. */
  common: ReadonlySet<NumberKey>;
}

const NONE: ReadonlySet<NumberKey> = new Set();

export function readRequest(envelope: Envelope, pairs: Iterable<[string, string]>, zone: string): TokenRequest {
  const tokenType = envelope.lpuId === undefined ? 'CodToken' : 'LpuToken';
  const { parameters, fault } = readParameters(pairs, zone);
  const offered = offeredIn(parameters);
  const { method, question } = readQuestion(tokenType, parameters.epgu, { offered, common: NONE });
  return { envelope, tokenType, parameters, offered, method, question: fault ?? question, common: NONE };
}

/**
 * Only the registry knows that a plausible number is common, and so a filler that may give way to another set. Returns
 * the request as it reads with that knowledge, or `undefined` if its question rests on no newly found common number.
 */
export function rereadWith(request: TokenRequest, found: ReadonlySet<NumberKey>): TokenRequest | undefined {
  if (found.size === 0 || request.question instanceof Refusal) return undefined;
  const learned = numbersIn(request.question.evidence).filter(
    (number) => found.has(number) && !request.common.has(number),
  );
  if (learned.length === 0) return undefined;
  const common = new Set([...request.common, ...learned]);
  return {
    ...request,
    common,
    ...readQuestion(request.tokenType, request.parameters.epgu, { offered: request.offered, common }),
  };
}
