import { Router, type Response } from 'express';
import { parseGuid, type Guid } from '../../../identifiers/guid';
import { valid } from '../../../identifiers/parsed';
import { valuesOf, type Card } from '../../../registry/cards/card';
import { cardEvent } from '../../../registry/cards/staff-events';
import { patched, type CardValues } from '../../../registry/cards/values';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import type { Services } from '../../../services';
import { creation } from '../../creation';
import { unchangedSinceOpened } from '../../edit-conflicts';
import { optional, parsed } from '../../fields';
import { readFilters, submission } from '../../form';
import { ownLpu, rememberLpu } from '../../lpu-choice';
import type { Page } from '../../page';
import { defineView } from '../../view';
import { readCard } from './form';
import { inputName, inputValues, MOST_SETS, setsFor } from './inputs';
import { cardIn } from './page';

const renderForm = defineView<{
  /** The card that is being corrected, or that a new one began as a copy of. */
  card: Card | undefined;
  isNew: boolean;
  values: Record<string, string | undefined>;
  sets: number;
  inputName: typeof inputName;
  /** The cards of the person whose GUID was typed, if the clerk has to confirm that this card is theirs. */
  toConfirm: Card[] | undefined;
  lpus: LpuIndex;
}>('cards/form');

export function cardEditingRoutes({ cards, formSubmissions, lpus, people, reviewQueue, staffLog }: Services): Router {
  function typedGuid({ locals }: Response, name: string): Guid | undefined {
    const text = locals.form.typed[name];
    return typeof text === 'string' ? valid(parseGuid(text)) : undefined;
  }

  async function cardsToConfirm(response: Response): Promise<Card[] | undefined> {
    const { actor, form, scope } = response.locals;
    const person = form.problems.some(({ field }) => field === 'checked') && typedGuid(response, 'personguid');
    if (!person) return undefined;
    const theirs = (await people.cardsOf(scope, person)).cards;
    await staffLog.note(actor, { action: 'card.search', facts: { cards: theirs.map(({ guid }) => guid) } });
    return theirs;
  }

  async function showForm(response: Response, card: Card | undefined, isNew: boolean): Promise<void> {
    const { actor, form } = response.locals;
    if (card) await staffLog.note(actor, cardEvent('card.view', card));
    const index = await lpus.load();
    const own = ownLpu(response, index)?.id;
    const values: Partial<CardValues> = card ? valuesOf(card) : {};
    const start = isNew ? { ...values, personGuid: undefined, lpuId: own === card?.lpuId ? undefined : own } : values;
    const lastSent = [...Array(MOST_SETS).keys()].findLast((set) => inputName('enp', set) in form.typed) ?? 0;
    renderForm(response, isNew ? 'card.new' : 'card.edit', {
      card,
      isNew,
      values: inputValues(start, index),
      sets: Math.max(setsFor(values), lastSent + 1),
      inputName,
      toConfirm: await cardsToConfirm(response),
      lpus: index,
    });
  }

  const newPage: Page = async (request, response) => {
    if (request.method === 'GET') await readFilters(response, [parsed(optional('like'), parseGuid)]);
    const like = typedGuid(response, 'like');
    const original = like && (await cards.get(response.locals.scope, like));
    await showForm(response, original?.absent ? undefined : original, true);
  };

  const editPage: Page = async (_request, response) => showForm(response, await cardIn(response, cards), false);

  const add = creation(formSubmissions, newPage, async (_request, response) => {
    const { actor, scope } = response.locals;
    const typed = await readCard(response, await lpus.load(), await reviewQueue.ruleContext());
    const options = { mkab: typed.mkab, copyOf: typed.like, confirmed: typed.checked };
    const card = await cards.add(scope, actor, patched({}, typed.patch), options);
    rememberLpu(response, card.lpuId);
    const original = typed.like && (await cards.get(scope, typed.like));
    const key = original && original.person !== card.person ? 'card.addedApart' : 'card.added';
    return [`/admin/cards/${card.guid}`, { key, warnings: typed.warnings }];
  });

  const correct = submission(editPage, async (_request, response) => {
    const { actor, scope } = response.locals;
    const card = await cardIn(response, cards);
    const index = await lpus.load();
    const { patch, checked, warnings } = await readCard(
      response,
      index,
      await reviewQueue.ruleContext(),
      valuesOf(card),
    );
    const check = unchangedSinceOpened(response, (current: Card) => inputValues(valuesOf(current), index));
    const { guid, rewritten } = await cards.correct(scope, actor, card.guid, patch, { check, confirmed: checked });
    return [`/admin/cards/${guid}`, { key: rewritten ? 'card.wasRewritten' : 'saved', warnings }];
  });

  return Router().get('/new', newPage).post('/new', add).get('/:guid/edit', editPage).post('/:guid/edit', correct);
}
