import type { Knex } from 'knex';
import type { Guid } from '../identifiers/guid';
import type { Text } from '../messages';
import type { Remark } from '../registry/cards/checks';
import type { PresetName } from './reading/presets';

/** What an administrator chooses. Exactly one of `preset` and `query` is set. */
export interface SourceSettings {
  /** Without its password. */
  url: string;
  preset: PresetName | null;
  query: string | null;
  /** The ЛПУ of a card whose row names none of the host's, or `null` for the host's first. */
  lpu_id: number | null;
  every_minutes: number;
  max_age_hours: number;
  live: boolean;
}

/** A host's own database, from which its cards are read. */
export interface Source extends SourceSettings {
  id: number;
  host_id: number;
  revision: number;
  paused: boolean;
  encrypted_password: string;
  added_at: Date;
}

export const DEFAULT_SETTINGS = {
  preset: null,
  query: null,
  lpu_id: null,
  every_minutes: 5,
  max_age_hours: 24,
  live: true,
} as const;

export const EVERY_MINUTES = { min: 0.01, max: 10_080 };
export const MAX_AGE_HOURS = { min: 0, max: 8760 };

export interface CardTally {
  added: number;
  changed: number;
  closed: number;
  reopened: number;
  missing: number;
}

export interface SweepSummary extends CardTally {
  cards: number;
  /** Keys of which no row could be taken. */
  rejected: number;
  /** Keys that were taken without a bad value. */
  flawed: number;
  /** Why the first was rejected, if most were. */
  cause?: Text;
  /** Cards that would be harmed, and are too many to change without an administrator. */
  held: number;
  /** Hardly any of the source's cards can get a token. */
  isUnserved: boolean;
  /** Why the host cannot search by birthday, if one of its rows keeps it from that. */
  searchError?: Text;
  /** False if what was read is not what our copy now holds, so that the copy is as old as it was. */
  isRenewed: boolean;
  seconds: number;
}

/** Such a sweep has failed, although the host answered. */
export function isMostlyRejected(summary: Pick<SweepSummary, 'cards' | 'rejected'> | null): boolean {
  return summary !== null && summary.rejected > summary.cards / 2;
}

/** What the clinic has to correct under one key. */
export interface Rejection extends Pick<SourceKey, 'key' | 'accepted'> {
  problems: Remark[];
}

export interface SweepProgress {
  cards: number;
  expected: number | null;
}

export interface SourceStatus {
  source_id: number;
  lease_id: string | null;
  lease_until: Date | null;
  next_sweep_at: Date;
  next_poll_at: Date;
  next_count_at: Date;
  swept_at: Date | null;
  /** The address at the last sweep that held nothing. */
  swept_url: string | null;
  last_sweep: SweepSummary | null;
  progress: SweepProgress | null;
  /** In the host's order. Cards above it are new. */
  highest_key: string | null;
  held: number;
  /** An administrator has accepted a change that harms up to this many cards, for the next sweep to take. */
  accepted_loss: number;
  /** The kinds of harm that it had then. */
  accepted_kinds: string[] | null;
  /** How many cards were last closed in one sweep, if that was unusually many, and when. */
  closed_at_once: number;
  closed_at: Date | null;
  /** Why a sweep or a poll has failed since the last whole sweep. */
  error: Text | null;
  /** The host answered, but could not give its rows. */
  error_is_of_rows: boolean;
  live_error: Text | null;
  live_failed_at: Date | null;
  latency_ms: number | null;
}

/** What we last took from the host under one key. */
export interface SourceKey {
  id: number;
  source_id: number;
  key: string;
  card: Guid | null;
  /** The last card with the clinic's own GUID that it has lost. */
  former_card: Guid | null;
  row_hash: string;
  /** `absent`: the host no longer has it, but its card is not marked missing yet. */
  presence: 'present' | 'absent' | 'missing';
  /** False if every row was rejected, so that the card, if there is one, is as an earlier reading left it. */
  accepted: boolean;
  problems: Remark[] | null;
  /** When the reading began on which this row rests. An earlier reading must not overwrite it. */
  read_at: Date;
  written_at: Date;
  /** The last time that it is known to have been at the host, not counting later sweeps that found it unchanged. */
  seen_at: Date;
}

declare module 'knex/types/tables' {
  interface Tables {
    sources: Source;
    source_status: SourceStatus;
    source_keys: SourceKey;
    source_sweep_pages: { source_id: number; lease_id: string; key_ids: number[] | null };
  }
}

/** The source has been given an address that no sweep has yet found to be the same database. */
export function isRepointed({ url }: Source, { swept_url }: Pick<SourceStatus, 'swept_url'>): boolean {
  return swept_url !== null && swept_url !== url;
}

/** By the id of their host. */
export async function loadSources(db: Knex): Promise<Map<number, Source>> {
  return new Map((await db('sources')).map((source) => [source.host_id, source]));
}
