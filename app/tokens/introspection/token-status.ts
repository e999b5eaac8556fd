import type { Knex } from 'knex';
import { onlyItem } from '../../collections/only-item';
import { select, selectOne, theOnly } from '../../../db/sql';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import {
  candidatesSql,
  readCandidates,
  searchesJson,
  type CandidateCard,
  type Candidates,
  type CandidatesRow,
} from '../../registry/candidates';
import type { Clock } from '../../time/clock';
import { isDeceased, peopleOf } from '../decision/candidate-people';
import type { TokenType } from '../request/methods';

/** What has become of an issued token, its expiry aside. */
export interface TokenStatus {
  /** As the history recorded them. */
  issued: Record<'lpu' | 'card' | 'person', string | null> & {
    type: TokenType;
    isDoctors: boolean;
    at: Date;
    /** Set if the vendor issued it. */
    vendorsExpiry: Date | null;
  };
  revoked: boolean;
  applicationEnabled: boolean;
  /** For an ЛПУ token its own card, if that is open and still its patient's; for a ЦОД token all the open ones. */
  openCards: { Lpu: string; Mkab: string }[];
  /** The vendor issued it for a card or person that we have never known, so we can hold nothing against it. */
  isUnknownPatient: boolean;
}

export interface TokenStatuses {
  of(jti: Guid): Promise<TokenStatus | undefined>;
  revoke(actor: Actor, jti: Guid): Promise<void>;
}

type IssuedRow = Pick<TokenStatus, 'revoked' | 'applicationEnabled'> &
  TokenStatus['issued'] & { registryVersion: number | null };

/** The vendor may issue one token twice, and to an application that we do not know. */
const ISSUED = `
  select h.lpu_guid as lpu, h.card_guid as card, h.person_guid as person, h.at, h.token_type as type,
    h.doctor_guid is not null as "isDoctors", h.expires_at as "vendorsExpiry", h.registry_version as "registryVersion",
    h.id <= coalesce(a.revoked_through, 0) or exists (select from revoked_tokens where jti = h.jti) as revoked,
    coalesce(a.enabled, h.application_id is null) as "applicationEnabled"
  from issuance_history h left join applications a on a.id = h.application_id
  where h.jti = :jti and (h.request_id = :jti or h.answered_by is not null)
  order by h.expires_at desc, h.id desc limit 1`;

const isForCard = ({ type, card }: IssuedRow): boolean => type === 'LpuToken' && card !== null;

/** The cards that the token still opens. None, if its patient may no longer be the human whom it was issued to. */
function cardsStillOpen(issued: IssuedRow, { cards, common }: Candidates, today: string): CandidateCard[] {
  const context = { today, common };
  const forCard = isForCard(issued);
  const person = onlyItem(peopleOf(forCard ? cards : cards.filter((card) => card.askedGuid === 'theirs'), context));
  if (!person || (person.inConflict && !forCard)) return [];
  const own = forCard ? person.cards.filter((card) => card.named) : person.cards;
  if (own.some((card) => card.revokedIn > (issued.registryVersion ?? 0)) || isDeceased(person, own[0], context))
    return [];
  return own.filter((card) => !card.closed).sort((one, other) => (one.guid < other.guid ? -1 : 1));
}

export function isActive({ revoked, applicationEnabled, openCards, isUnknownPatient }: TokenStatus): boolean {
  return !revoked && applicationEnabled && (openCards.length > 0 || isUnknownPatient);
}

export function createTokenStatuses(db: Knex, staffLog: StaffLog, clock: Clock): TokenStatuses {
  return {
    async of(jti) {
      const [row] = await select<IssuedRow>(db, ISSUED, { jti });
      if (!row) return undefined;
      const { revoked, applicationEnabled, registryVersion, ...issued } = row;
      const search = isForCard(row) ? { mkab: issued.card as Guid } : { person: issued.person as Guid };
      const found = await selectOne<CandidatesRow>(db, candidatesSql(':searches'), {
        searches: searchesJson([search]),
      });
      const candidates = theOnly(readCandidates(found, 1));
      const open = cardsStillOpen(row, candidates, clock.dayOf(new Date()));
      const lpus = await db('lpus')
        .whereIn(
          'id',
          open.map(({ lpuId }) => lpuId),
        )
        .select<{ id: number; guid: string }[]>('id', 'guid');
      const openCards = open.map(({ guid, lpuId }) => ({
        Lpu: lpus.find(({ id }) => id === lpuId)?.guid ?? '',
        Mkab: guid,
      }));
      const isUnknownPatient =
        issued.vendorsExpiry !== null && registryVersion === null && candidates.cards.length === 0;
      return { issued, revoked, applicationEnabled, openCards, isUnknownPatient };
    },

    revoke: (actor, jti) =>
      db.transaction(async (trx) => {
        const added = await trx('revoked_tokens').insert({ jti }, ['jti']).onConflict('jti').ignore();
        if (added.length > 0) await staffLog.record(trx, actor, { action: 'token.revoke', subject: jti });
      }),
  };
}
