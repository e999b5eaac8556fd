import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';

/** What has become of an issued token, its expiry aside. */
export interface TokenStatus {
  /** As the history recorded them. */
  issued: { lpu: string | null; card: string | null; person: string; at: Date };
  revoked: boolean;
  applicationEnabled: boolean;
  /** For an ЛПУ token its own card, if that is open and still its patient's; for a ЦОД token all the open ones. */
  openCards: { Lpu: string; Mkab: string }[];
}

export interface TokenStatuses {
  of(jti: Guid): Promise<TokenStatus | undefined>;
  revoke(actor: Actor, jti: Guid): Promise<void>;
}

const TOKEN_STATUS = `
  select h.lpu_guid as lpu, h.card_guid as card, h.person_guid as person, h.at,
    h.id <= coalesce(a.revoked_through, 0) or exists (select from revoked_tokens where jti = h.jti) as revoked,
    coalesce(a.enabled, false) as "applicationEnabled",
    (select coalesce(json_agg(json_build_object('Lpu', l.guid, 'Mkab', c.guid) order by c.guid), '[]')
     from cards c join lpus l on l.id = c.lpu_id
     where c.person_guid = coalesce(m.person_guid, h.person_guid) and c.closed_by is null
       and (h.token_type = 'CodToken' or c.guid = h.card_guid)) as "openCards"
  from issuance_history h
  left join applications a on a.id = h.application_id
  left join merged_people m on m.guid = h.person_guid
  where h.request_id = :jti and h.jti = :jti`;

export function isActive({ revoked, applicationEnabled, openCards }: TokenStatus): boolean {
  return !revoked && applicationEnabled && openCards.length > 0;
}

export function createTokenStatuses(db: Knex, staffLog: StaffLog): TokenStatuses {
  return {
    async of(jti) {
      const [row] = await select<Omit<TokenStatus, 'issued'> & TokenStatus['issued']>(db, TOKEN_STATUS, { jti });
      if (!row) return undefined;
      const { revoked, applicationEnabled, openCards, ...issued } = row;
      return { issued, revoked, applicationEnabled, openCards };
    },

    revoke: (actor, jti) =>
      db.transaction(async (trx) => {
        const added = await trx('revoked_tokens').insert({ jti }, ['jti']).onConflict('jti').ignore();
        if (added.length > 0) await staffLog.record(trx, actor, { action: 'token.revoke', subject: jti });
      }),
  };
}
