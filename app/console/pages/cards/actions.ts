import { Router, type RequestHandler, type Response } from 'express';
import { onlyItem } from '../../../collections/only-item';
import type { Precondition } from '../../../concurrency/precondition';
import { parseDay, type Day } from '../../../identifiers/date';
import { message, type Key } from '../../../messages';
import { InputError } from '../../../messages/errors';
import type { Card } from '../../../registry/cards/card';
import type { Services } from '../../../services';
import { optional, parsed, required } from '../../fields';
import { readForm, submission } from '../../form';
import type { FormValues } from '../../form-state';
import type { Page } from '../../page';
import { idIn } from '../../urls';
import { cardIn, mergesOf, patientStamp } from './page';

/** Does what a button says, and resolves to the confirmation. */
type Act = (response: Response, card: Card) => Promise<Key>;

function samePatient({ req: request }: Response): Precondition<Card> {
  const shown = (request.body as FormValues | undefined)?._patient;
  return (card) => {
    if (shown !== undefined && shown !== patientStamp(card)) throw new InputError(message('change.patientChanged'));
  };
}

/** The buttons on a card's page. Each leads back to that page. */
export function cardActionRoutes({ cards, clock, decisions, people, tokens }: Services, page: Page): Router {
  function button(act: Act): RequestHandler {
    return submission(page, async (_request, response) => {
      const card = await cardIn(response, cards);
      samePatient(response)(card);
      return [`/admin/cards/${card.guid}`, await act(response, card)];
    });
  }

  const close: Act = async (response, { guid }) => {
    const { reason } = await readForm<{ reason: string }>(response, [required('reason')]);
    await cards.close(response.locals.scope, response.locals.actor, guid, reason);
    return 'card.wasClosed';
  };

  const reopen: Act = async (response, { guid }) => {
    const { note } = await readForm<{ note?: string }>(response, [optional('note')]);
    await cards.reopen(response.locals.scope, response.locals.actor, guid, note);
    return 'card.wasReopened';
  };

  const enterDeath: Act = async (response, card) => {
    const { died, grounds } = await readForm<{ died: Day; grounds: string }>(response, [
      parsed(required('died'), parseDay),
      required('grounds'),
    ]);
    if (died > clock.dayOf(new Date()) || died < card.birthday)
      throw new InputError(message('death.impossible'), 'died');
    await people.setDeath(
      response.locals.scope,
      response.locals.actor,
      card.guid,
      died,
      grounds,
      samePatient(response),
    );
    return 'death.entered';
  };

  const overruleDeath: Act = async (response, { guid }) => {
    const { grounds } = await readForm<{ grounds: string }>(response, [required('grounds')]);
    await people.setDeath(response.locals.scope, response.locals.actor, guid, null, grounds, samePatient(response));
    return 'death.overruled';
  };

  // A card that a merge holds leaves by undoing the merge, so that its patient's other cards leave with it.
  const moveOut: Act = async ({ locals: { actor, scope } }, card) => {
    const merge = onlyItem(mergesOf(card, await decisions.about(scope, [card.guid])));
    await (merge ? decisions.undo(scope, actor, merge.id) : decisions.moveOut(scope, actor, card.guid));
    return merge ? 'decision.undone' : 'card.wasMoved';
  };

  const undo: Act = async ({ req: request, locals }) => {
    await decisions.undo(locals.scope, locals.actor, idIn(request));
    return 'decision.undone';
  };

  const unlock: Act = async ({ locals }, card) => {
    await tokens.lockouts.unlockPerson(locals.scope, locals.actor, card.person);
    return 'lock.lifted';
  };

  return Router()
    .post('/:guid/close', button(close))
    .post('/:guid/reopen', button(reopen))
    .post('/:guid/death', button(enterDeath))
    .post('/:guid/alive', button(overruleDeath))
    .post('/:guid/move-out', button(moveOut))
    .post('/:guid/decisions/:id/undo', button(undo))
    .post('/:guid/unlock', button(unlock));
}
