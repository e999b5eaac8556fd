// What a clerk's form does to the registry. Each function runs in a transaction that holds the registry's lock.
import type { Knex } from 'knex';
import { theOnly } from '../../../db/sql';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { cardOf, type Card, type StoredCard } from './card';
import { cardChanges, cardEvent } from './staff-events';
import { cardsOfPerson, presentCard } from './queries';
import { identityOf, sameValues, type CardPatch, type CardValues } from './values';
import { changeRegistry, loadRuleContext, type ChangeOptions } from '../changes';
import { addDrafts, draftOf, newGuid } from '../changes/drafts';
import { loadCards } from '../loading';
import { confirmStatedPerson, joinOriginal } from '../people/joining';
import type { ClerkChange } from '../people/record-decision';
import { applyCorrection } from './statements';

interface Confirmation {
  /** The clerk has checked that the card is the person's whose GUID it states, although their data differ. */
  confirmed?: boolean;
}

export interface AddOptions extends Confirmation {
  mkab?: Guid;
  /** The card that the form began as a copy of. If it is still one, the two are one person. */
  copyOf?: Guid;
}

export interface CorrectOptions extends Confirmation {
  /** Sees the card while nobody else can change it, and may throw to refuse the correction. */
  check?: (card: Card) => void;
}

const storedCard = async (trx: Knex.Transaction, guid: Guid): Promise<StoredCard> =>
  theOnly(await trx('cards').where({ guid }));

export async function addCard(
  trx: Knex.Transaction,
  change: ClerkChange,
  values: CardValues,
  { mkab, copyOf, confirmed = false }: AddOptions,
): Promise<Card> {
  const { scope, actor, staffLog } = change;
  if (!inScope(scope, values.lpuId)) throw new InputError(message('value.otherHostsLpu'), 'lpu');
  const known = mkab && (await trx('cards').where('guid', mkab).first('absent'));
  if (known && known.absent !== 'reverted') throw new InputError(message('change.guidTaken'), 'mkab');
  const guid = mkab ?? newGuid();
  const record = { line: 1, mkab, guidIfNew: guid, statement: values, keys: identityOf(values) };
  await loadCards(trx, [[{ ...record, problems: [], warnings: [], problemsIfNew: [] }]], change);

  // The values turned out to be those of a known card, which adding must not change.
  const added = await trx('cards').where({ guid }).first();
  if (!added) throw new InputError(message('change.alreadyHasCard'));
  const changes = cardChanges(undefined, cardOf(added));
  await staffLog.record(trx, actor, cardEvent('card.add', cardOf(added), { changes }));

  if (values.personGuid) await confirmStatedPerson(trx, change, added, { formerCards: [], confirmed });
  else if (copyOf) await joinOriginal(trx, change, await presentCard(trx, scope, copyOf), added);
  return cardOf(await storedCard(trx, guid));
}

/** Resolves to `false` if the card already was as the patch says. */
export async function storeCorrection(
  trx: Knex.Transaction,
  card: StoredCard,
  patch: CardPatch,
  options: ChangeOptions,
): Promise<boolean> {
  const content = applyCorrection(card, patch, await loadRuleContext(trx, options.today));
  if (sameValues(content.corrected, card.corrected)) return false;
  await changeRegistry(trx, options, () => addDrafts(trx, [draftOf(card, content)], options.today));
  return true;
}

export async function correctCard(
  trx: Knex.Transaction,
  change: ClerkChange,
  guid: Guid,
  patch: CardPatch,
  { check, confirmed = false }: CorrectOptions,
): Promise<void> {
  const before = await presentCard(trx, change.scope, guid);
  check?.(cardOf(before));
  if (patch.lpuId && !inScope(change.scope, patch.lpuId)) throw new InputError(message('value.otherHostsLpu'), 'lpu');
  const formerCards = (await cardsOfPerson(trx, before.person_guid)).map((card) => card.guid);
  await storeCorrection(trx, before, patch, change);
  if (patch.personGuid && patch.personGuid !== before.stated_person) {
    await confirmStatedPerson(trx, change, await storedCard(trx, guid), { formerCards, confirmed });
  }
}
