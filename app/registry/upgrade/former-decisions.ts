// Format 1 kept the outcome of the clerks' merges, and only the staff log remembers their splits.
import type { Knex } from 'knex';
import { groupBy } from '../../collections/group-by';
import { select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import { identityOf } from '../cards/values';
import { insertDecision } from '../people/decision-table';
import { closestTo, linkedWithoutClerks, onSide, type IdentifiedCard } from '../people/sides';
import type { RuleContext } from '../rules/compare';
import { formerValuesOf, type FormerCard } from './former-cards';

interface Merge {
  guid: Guid;
  person_guid: Guid;
  card_guids: Guid[];
}

interface Move {
  action: 'card.move' | 'person.merge';
  card: Guid;
  from: Guid;
  to: Guid;
  actor: string;
  at: Date;
}

interface UpgradedCard extends IdentifiedCard {
  person: Guid;
  /** When its birthday or first name was last changed. */
  editedAt: Date | null;
}

const MOVES = `
  select action, subject as card, actor, at, details::json #>> '{changes,person_guid,from}' as "from",
    details::json #>> '{changes,person_guid,to}' as "to"
  from staff_log where action in ('card.move', 'person.merge') order by id`;

async function cardsWhere(trx: Knex.Transaction, column: string, values: Guid[]): Promise<UpgradedCard[]> {
  const rows = await select<FormerCard & { edited_at: Date | null }>(
    trx,
    `select c.*, e.edited_at from cards_to_upgrade c left join former_edits e using (guid)
     where c.${column} = any(:values) order by guid`,
    { values },
  );
  return rows.map((row) => {
    const stated = formerValuesOf(row);
    const statedPerson = stated.personGuid ?? null;
    return { ...identityOf(stated), guid: row.guid, person: row.person_guid, editedAt: row.edited_at, statedPerson };
  });
}

/** The merges that brought a card into its person, the first of them first. */
function mergesOf(card: Guid | undefined, merges: Merge[]): Merge[] {
  const own = merges.filter((merge) => card && merge.card_guids.includes(card));
  return own.sort((one, other) => one.card_guids.length - other.card_guids.length);
}

async function convertMerges(
  trx: Knex.Transaction,
  merges: Merge[],
  moves: Move[],
  context: RuleContext,
): Promise<void> {
  const movedOut = new Set(moves.filter(({ action }) => action === 'card.move').map(({ card }) => card));
  const logged = new Map(moves.filter(({ action }) => action === 'person.merge').map((move) => [move.from, move]));
  const cards = await cardsWhere(
    trx,
    'person_guid',
    merges.map((merge) => merge.person_guid),
  );
  const cameWith = (merge: Merge | undefined): UpgradedCard[] =>
    cards.filter((card) => mergesOf(card.guid, merges)[0] === merge);

  for (const merge of merges) {
    // A clerk who took out one of its cards was undoing it, and the others are no more this person's.
    if (merge.card_guids.some((guid) => movedOut.has(guid) && !cards.some((card) => card.guid === guid))) continue;
    const right = cameWith(merge);
    const chain = mergesOf(right[0]?.guid, merges);
    const joined = cameWith(chain[chain.indexOf(merge) + 1]);
    const anchor = closestTo(right, joined, context);
    if (!anchor || right.length === 0) continue;

    // The rest of the person may be there by a wrong link, which the clerk's word must not be made to confirm.
    const left = linkedWithoutClerks(anchor, joined, context);
    const seen = cards.filter(
      (card) => mergesOf(card.guid, merges)[0] && !left.includes(card) && !right.includes(card),
    );
    const { actor = '?', at } = logged.get(merge.guid) ?? {};
    const editedSince = new Set(
      cards.filter(({ editedAt }) => at && editedAt && editedAt > at).map(({ guid }) => guid),
    );
    const sides = [...onSide('left', left), ...onSide('right', right), ...onSide('seen', seen)];
    const asSeen = sides.map((card) => (editedSince.has(card.guid) ? { ...card, identity: null } : card));
    await insertDecision(trx, { kind: 'same', actor, decided_at: at }, asSeen);
  }
}

/** `moves` are the cards that one split gave a person of their own. */
async function convertSplit(trx: Knex.Transaction, moves: Move[], merges: Merge[]): Promise<void> {
  const [{ from, actor, at }] = moves as [Move];
  const formerPerson = merges.find(({ guid }) => guid === from)?.person_guid ?? from;
  const moved = await cardsWhere(
    trx,
    'guid',
    moves.map(({ card }) => card),
  );
  // A card that is back in the person was merged with it again.
  const right = moved.filter(({ person }) => person !== formerPerson);
  const cameTogether = right
    .flatMap(({ guid }) => mergesOf(guid, merges).slice(0, 1))
    .flatMap((merge) => merge.card_guids);
  const left = (await cardsWhere(trx, 'person_guid', [formerPerson])).filter(
    ({ guid }) => !cameTogether.includes(guid),
  );
  if (left.length === 0 || right.length === 0) return;
  await insertDecision(trx, { kind: 'split', actor, decided_at: at }, [
    ...onSide('left', left),
    ...onSide('right', right),
  ]);
}

export async function convertDecisions(trx: Knex.Transaction, context: RuleContext): Promise<void> {
  const merges = await select<Merge>(trx, 'select * from merges_to_upgrade order by cardinality(card_guids), guid');
  const moves = await select<Move>(trx, MOVES);
  for (const ofPerson of groupBy(merges, (merge) => merge.person_guid))
    await convertMerges(trx, ofPerson, moves, context);
  const splits = moves.filter(({ action }) => action === 'card.move');
  for (const split of groupBy(splits, ({ from, to }) => `${from} ${to}`)) await convertSplit(trx, split, merges);
}
