import { createHash } from 'node:crypto';
import type { Guid } from '../identifiers/guid';

export const OUTCOMES = ['issued', 'refused', 'failed'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** Whether the host's own database confirmed an answer, or it came from our copy of the host's cards. */
export type Freshness = 'confirmed' | 'copy';

/** One answer of a token route. The fields have the columns' names, so that it is tagged and stored without mapping. */
export interface HistoryEntry {
  /** In the form of `Date.prototype.toISOString`. */
  at: string;
  request_id: string;
  /** Our token's is its request's id, and the vendor's is its `vendorTokenId`. */
  jti: string | null;
  outcome: Outcome;
  reason: string | null;
  status: number;
  token_type: string;
  method: string | null;
  rule: number | null;
  login: string;
  login_key: string | null;
  application_id: number | null;
  application: string | null;
  lpu_id: number | null;
  lpu_guid: string | null;
  card_guid: string | null;
  person_guid: string | null;
  doctor_lpu_guid: string | null;
  doctor_guid: string | null;
  address: string;
  policy_masked: string | null;
  policy_hash: string | null;
  snils_masked: string | null;
  snils_hash: string | null;
  document_masked: string | null;
  document_hash: string | null;
  /** Null for a host that has no source, and where no host was concerned. */
  freshness: Freshness | null;
  /** The state of the registry that the decision saw, or in which we knew the patient of the vendor's token. */
  registry_version: number | null;
  /** Null for an answer of our own. */
  answered_by: 'vendor' | null;
  /** Only for the vendor's token, which may have no `exp`. In the form of `at`. */
  expires_at: string | null;
}

/** A stored entry, with the present names of its ЛПУ. */
export interface HistoryRow extends Omit<HistoryEntry, 'at' | 'expires_at'> {
  id: number;
  at: Date;
  lpu_name: string | null;
  lpu_mcod: string | null;
  doctor_lpu_name: string | null;
}

/** Logins are compared in any case, and the database's own `lower` may not know Cyrillic. */
export function loginKey(login: string): string {
  return login.trim().toLowerCase();
}

/** Stands for the `jti` that the vendor's token may lack. The token cannot be made from it. */
export function vendorTokenId(token: string): Guid {
  const hash = createHash('sha256').update(token).digest('hex');
  return hash.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5') as Guid;
}
