import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { knownByCard, type Reading } from './keys';
import type { CheckedCard } from './records';
import type { Copy } from './writing';

export interface CheckedReading extends Reading, CheckedCard {
  /** It was rejected for something that may change while its rows do not. */
  retry?: boolean;
}

/**
 * A GUID belongs to one key: two keys that shared one would overwrite each other's card at every sweep. The key that
 * had it first keeps it for as long as the host says so, and the others are rejected.
 */
export async function rejectSharedGuids(
  { db, source, mapper, reader }: Copy,
  readings: CheckedReading[],
): Promise<void> {
  const claims = readings.filter(({ mkab, known, accepted }) => accepted && mkab && mkab !== known?.card);
  const holders = await knownByCard(
    db,
    source.id,
    claims.flatMap(({ mkab }) => mkab ?? []),
  );
  const atHost = new Map((await reader.byKeys(holders.map(({ key }) => key))).map((card) => [card.key, card]));

  const owners = new Map<Guid, string>();
  for (const { key, card: guid } of holders) {
    const card = atHost.get(key);
    if (card && guid && (mapper.check(card, guid).mkab ?? guid) === guid) owners.set(guid, key);
  }

  for (const claim of claims) {
    if (!claim.mkab) continue;
    const owner = owners.get(claim.mkab) ?? claim.card.key;
    owners.set(claim.mkab, owner);
    if (owner === claim.card.key) continue;
    claim.problems.push({ field: 'mkab', text: message('sources.sharedGuid', { key: owner }) });
    claim.records = [];
    claim.accepted = false;
    claim.retry = true;
  }
}
