import type { Method } from '../applications/application';
import { offeredIn, readQuestion, type Offered, type Question, type TokenType } from './methods';
import { readParameters, type Parameters } from './parameters';
import type { Refusal } from './refusals';

/** Where a request comes from and what it is for, apart from its parameters. */
export interface Envelope {
  id: string;
  /** `undefined` for a ЦОД token. */
  lpuId: string | undefined;
  application: string | undefined;
  secret: string | undefined;
  address: string;
}

/** A request with its values normalised. Reading never fails: what is wrong waits for its turn among the checks. */
export interface TokenRequest {
  envelope: Envelope;
  tokenType: TokenType;
  parameters: Parameters;
  offered: Offered;
  method: Method | undefined;
  question: Question | Refusal;
}

export function readRequest(envelope: Envelope, pairs: Iterable<[string, string]>, zone: string): TokenRequest {
  const tokenType = envelope.lpuId === undefined ? 'CodToken' : 'LpuToken';
  const { parameters, fault } = readParameters(pairs, zone);
  const offered = offeredIn(parameters);
  const { method, question } = readQuestion(tokenType, parameters.epgu, offered);
  return { envelope, tokenType, parameters, offered, method, question: fault ?? question };
}
