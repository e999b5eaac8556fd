// What a clerk's form does to the registry. Each function runs in a transaction that holds the registry's lock.
import type { Knex } from 'knex';
import { theOnly } from '../../../db/sql';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { editCards } from '../changes';
import { editCard, newCard } from '../rules/edits';
import { loadCards } from '../loading';
import { confirmStatedPerson, joinOriginal } from '../people/joining';
import type { ClerkChange } from '../people/record-decision';
import { applyCorrection } from '../rules/writers';
import { newGuid, valuesOf, type Card } from './card';
import { cardsOfPerson, presentCard, selectCards, loadRuleContext } from './queries';
import { cardChanges, cardEvent } from './staff-events';
import { identityOf, type CardPatch, type CardValues } from './values';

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

export interface Corrected {
  /** Another GUID than before, if that was made up by us and the card is now another human's. */
  guid: Guid;
  rewritten: boolean;
}

const storedCard = async (trx: Knex.Transaction, guid: Guid): Promise<Card> =>
  theOnly(await selectCards(trx).where({ guid }));

function logAdded(trx: Knex.Transaction, { staffLog, actor }: ClerkChange, card: Card): Promise<void> {
  return staffLog.record(trx, actor, cardEvent('card.add', card, { changes: cardChanges(undefined, valuesOf(card)) }));
}

export async function addCard(
  trx: Knex.Transaction,
  change: ClerkChange,
  values: CardValues,
  { mkab, copyOf, confirmed = false }: AddOptions,
): Promise<Card> {
  const { scope } = change;
  if (!inScope(scope, values.lpuId)) throw new InputError(message('value.otherHostsLpu'), 'lpu');
  const known = mkab && (await trx('cards').where('guid', mkab).first('absent'));
  if (known && known.absent !== 'reverted') throw new InputError(message('change.guidTaken'), 'mkab');
  const record = {
    line: 1,
    mkab,
    statement: values,
    keys: identityOf(values),
    problems: [],
    warnings: [],
    problemsIfNew: [],
  };
  let guid: Guid | undefined;
  const loaded = await loadCards(trx, [[record]], { ...change, onPlaced: (_line, card) => (guid = card) });

  // The values turned out to be those of a known card, which adding must not change.
  const added = guid && (mkab ?? loaded.added > 0) ? await storedCard(trx, guid) : undefined;
  if (!added || added.absent) throw new InputError(message('change.alreadyHasCard'));
  await logAdded(trx, change, added);

  if (values.personGuid) await confirmStatedPerson(trx, change, added, { formerCards: [], confirmed });
  else if (copyOf) await joinOriginal(trx, change, await presentCard(trx, scope, copyOf), added);
  return storedCard(trx, added.guid);
}

export async function correctCard(
  trx: Knex.Transaction,
  change: ClerkChange,
  named: Guid,
  patch: CardPatch,
  { check, confirmed = false }: CorrectOptions,
): Promise<Corrected> {
  const before = await presentCard(trx, change.scope, named);
  const asked = before.guid;
  check?.(before);
  if (patch.lpuId && !inScope(change.scope, patch.lpuId)) throw new InputError(message('value.otherHostsLpu'), 'lpu');
  const formerCards = (await cardsOfPerson(trx, before.person)).map((card) => card.guid);
  const { values, rewritten } = applyCorrection(before, patch, await loadRuleContext(trx, change.today));

  // A GUID that we made up never passes to another human.
  const guid = rewritten && before.madeUp ? newGuid() : asked;
  if (guid === asked) {
    await editCards(trx, change, [editCard(before, values, { rewrites: rewritten ? guid : undefined })]);
  } else {
    const { sourceId, sourceFields } = before;
    await editCards(trx, change, [
      editCard(before, { absent: 'rewritten' }),
      newCard(
        guid,
        { ...values, madeUp: true, sourceId, sourceFields },
        { isNew: true, rewrites: asked, takesOver: asked },
      ),
    ]);
    await logAdded(trx, change, await storedCard(trx, guid));
  }
  if (patch.personGuid && patch.personGuid !== before.statedPerson) {
    await confirmStatedPerson(trx, change, await storedCard(trx, guid), { formerCards, confirmed });
  }
  return { guid, rewritten };
}
