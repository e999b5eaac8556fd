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

type IssuedRow = Omit<TokenStatus, 'issued' | 'openCards'> & TokenStatus['issued'] & { registryVersion: number };

const ISSUED = `
  select h.lpu_guid as lpu, h.card_guid as card, h.person_guid as person, h.at,
    coalesce(h.registry_version, 0) as "registryVersion",
    h.id <= coalesce(a.revoked_through, 0) or exists (select from revoked_tokens where jti = h.jti) as revoked,
    coalesce(a.enabled, false) as "applicationEnabled"
  from issuance_history h left join applications a on a.id = h.application_id
  where h.request_id = :jti and h.jti = :jti`;

/** The cards that the token still opens. None, if its patient may no longer be the human whom it was issued to. */
function cardsStillOpen(issued: IssuedRow, { cards, common }: Candidates, today: string): CandidateCard[] {
  const context = { today, common };
  const forCard = issued.lpu !== null;
  const person = onlyItem(peopleOf(forCard ? cards : cards.filter((card) => card.askedGuid === 'theirs'), context));
  if (!person || (person.inConflict && !forCard)) return [];
  const own = forCard ? person.cards.filter((card) => card.named) : person.cards;
  if (own.some((card) => card.revokedIn > issued.registryVersion) || isDeceased(person, own[0], context)) return [];
  return own.filter((card) => !card.closed).sort((one, other) => (one.guid < other.guid ? -1 : 1));
}

export function isActive({ revoked, applicationEnabled, openCards }: TokenStatus): boolean {
  return !revoked && applicationEnabled && openCards.length > 0;
}

export function createTokenStatuses(db: Knex, staffLog: StaffLog, clock: Clock): TokenStatuses {
  return {
    async of(jti) {
      const [row] = await select<IssuedRow>(db, ISSUED, { jti });
      if (!row) return undefined;
      const { lpu, card, person, at, revoked, applicationEnabled } = row;
      const search = lpu === null ? { person: person as Guid } : { mkab: card as Guid };
      const found = await selectOne<CandidatesRow>(db, candidatesSql(':searches'), {
        searches: searchesJson([search]),
      });
      const open = cardsStillOpen(row, theOnly(readCandidates(found, 1)), clock.dayOf(new Date()));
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
      return { issued: { lpu, card, person, at }, revoked, applicationEnabled, openCards };
    },

    revoke: (actor, jti) =>
      db.transaction(async (trx) => {
        const added = await trx('revoked_tokens').insert({ jti }, ['jti']).onConflict('jti').ignore();
        if (added.length > 0) await staffLog.record(trx, actor, { action: 'token.revoke', subject: jti });
      }),
  };
}
