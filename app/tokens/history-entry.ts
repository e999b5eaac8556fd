import { loginKey, type Freshness, type HistoryEntry, type Outcome } from '../history/entry';
import { valid } from '../identifiers/parsed';
import type { Admitted, NotAdmitted } from './admit';
import type { Decision } from './decision/decide';
import type { ConcealedIdentifiers } from './identifiers';
import type { Refusal } from './refusals';
import type { TokenRequest } from './request';

export function outcomeOf(refusal: Refusal | undefined): Outcome {
  if (!refusal) return 'issued';
  return refusal.reason === 'unavailable' ? 'failed' : 'refused';
}

/** A request and what became of it. */
export interface Answered {
  /** As it was finally read. */
  request: TokenRequest;
  admission: Admitted | NotAdmitted | undefined;
  decision: Decision;
  at: Date;
  /** The version of the registry that a token was decided on. */
  registryVersion?: number;
  freshness?: Freshness | null;
}

export function historyEntry(
  { request, admission, decision, at, registryVersion, freshness }: Answered,
  { policy, snils, document }: ConcealedIdentifiers,
): HistoryEntry {
  const { envelope, tokenType, method, parameters } = request;
  const { refusal, person, card, rule } = decision;
  const login = parameters.login ?? '';
  return {
    at: at.toISOString(),
    request_id: envelope.id,
    jti: refusal ? null : envelope.id,
    outcome: outcomeOf(refusal),
    reason: refusal?.reason ?? null,
    status: refusal?.body.code ?? 200,
    token_type: tokenType,
    method: method ?? null,
    rule: rule ?? null,
    login,
    login_key: loginKey(login) || null,
    application_id: admission?.caller?.id ?? null,
    application: admission?.caller?.name ?? null,
    lpu_id: admission?.lpu?.id ?? null,
    lpu_guid: admission?.lpu?.guid ?? null,
    card_guid: card ?? null,
    person_guid: person ?? null,
    doctor_lpu_guid: valid(parameters.userLpu) ?? null,
    doctor_guid: valid(parameters.userGuid) ?? null,
    address: envelope.address,
    policy_masked: policy?.masked ?? null,
    policy_hash: policy?.hash ?? null,
    snils_masked: snils?.masked ?? null,
    snils_hash: snils?.hash ?? null,
    document_masked: document?.masked ?? null,
    document_hash: document?.hash ?? null,
    freshness: freshness ?? null,
    registry_version: registryVersion ?? null,
    answered_by: null,
    expires_at: null,
  };
}
