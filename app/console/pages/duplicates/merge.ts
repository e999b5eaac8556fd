import { Router, type Response } from 'express';
import { parseGuid, type Guid } from '../../../identifiers/guid';
import { valid } from '../../../identifiers/parsed';
import { message } from '../../../messages';
import { InputError } from '../../../messages/errors';
import type { Card } from '../../../registry/cards/card';
import { viewEvent } from '../../../registry/cards/staff-events';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import type { PersonCards } from '../../../registry/people/store';
import { stampOf } from '../../../registry/people/review-queue';
import type { Services } from '../../../services';
import { checkbox, optional, parsed, required } from '../../fields';
import { orShowErrors, readForm, submission } from '../../form';
import type { Page } from '../../page';
import { PAGE_NUMBER, type Paged } from '../../paging';
import { defineView } from '../../view';
import { loggedSearch } from '../cards/search';
import { compare, type Comparison } from './comparison';

const SIDES = ['into', 'from'] as const;
type SideName = (typeof SIDES)[number];

/** A person, and the card by which the clerk chose them. */
interface Side extends PersonCards {
  card: Card;
}

interface Pair extends Record<SideName, Side> {
  comparison: Comparison;
  stamp: string;
}

/** How far the clerk has got with choosing the two people. Each is typed as a GUID, or else searched for. */
interface Choosing extends Partial<Record<SideName, Side>> {
  search?: { side: SideName; page: Paged<Card> };
}

const renderChoice = defineView<{ choosing: Choosing; lpus: LpuIndex }>('duplicates/choose');
const renderMerge = defineView<{ pair: Pair; lpus: LpuIndex }>('duplicates/merge');

export function mergeRoutes(services: Services): Router {
  const { cards, decisions, lpus, people, reviewQueue, staffLog } = services;

  async function sideOf({ locals: { scope } }: Response, guid: Guid, field: SideName): Promise<Side> {
    const person = await people.cardsOf(scope, (await cards.get(scope, guid))?.person ?? guid);
    const card = person.cards.find((own) => own.guid === guid) ?? person.cards[0];
    if (!card) throw new InputError(message('merge.nobody'), field);
    return { ...person, card };
  }

  async function pairOf(into: Side, from: Side): Promise<Pair> {
    if (into.card.person === from.card.person) throw new InputError(message('merge.onePerson'), 'from');
    const comparison = compare(into.cards, from.cards, await reviewQueue.ruleContext());
    return { into, from, comparison, stamp: stampOf([...into.cards, ...from.cards]) };
  }

  async function choose(response: Response): Promise<Choosing> {
    const typed = await readForm<Partial<Record<SideName, string>> & { page?: number }>(response, [
      ...SIDES.map(optional),
      PAGE_NUMBER,
    ]);
    const choosing: Choosing = {};
    for (const side of SIDES) {
      const [q, guid] = [typed[side], valid(parseGuid(typed[side]))];
      if (guid) choosing[side] = await sideOf(response, guid, side);
      else if (q) choosing.search ??= { side, page: await loggedSearch(services, response, { q, page: typed.page }) };
    }
    return choosing;
  }

  const mergePage: Page = async (_request, response) => {
    const choosing = (await orShowErrors(response, choose(response))) ?? {};
    const { into, from } = choosing;
    for (const side of [into, from].filter((chosen) => chosen !== undefined)) {
      await staffLog.note(response.locals.actor, viewEvent(side.card, side.cards));
    }
    const pair = into && from && (await orShowErrors(response, pairOf(into, from)));
    if (pair) renderMerge(response, 'merge', { pair, lpus: await lpus.load() });
    else renderChoice(response, 'merge', { choosing, lpus: await lpus.load() });
  };

  const merge = submission(mergePage, async (_request, response) => {
    const { actor, form, scope } = response.locals;
    const typed = await readForm<Record<SideName, Guid> & { checked: boolean; stamp?: string }>(response, [
      ...SIDES.map((side) => parsed(required(side), parseGuid)),
      checkbox('checked'),
      optional('stamp'),
    ]);
    // If the page comes back, it may show other cards than those that the clerk has confirmed.
    delete form.typed.checked;
    const { into, from, comparison, stamp } = await pairOf(
      await sideOf(response, typed.into, 'into'),
      await sideOf(response, typed.from, 'from'),
    );
    if (into.elsewhere.length + from.elsewhere.length > 0) throw new InputError(message('change.beyondYourHosts'));
    if (!typed.checked && comparison.differing.length > 0) throw new InputError(message('merge.unchecked'), 'checked');
    await decisions.merge(scope, actor, into.card.guid, from.card.guid, typed.stamp ?? stamp);
    return [`/admin/cards/${into.card.guid}`, 'merge.done'];
  });

  return Router().get('/merge', mergePage).post('/merge', merge);
}
