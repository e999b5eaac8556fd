import { Router, type Response } from 'express';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Card } from '../../registry/card';
import { cardEvent } from '../../registry/card-log';
import type { LpuIndex } from '../../registry/lpu';
import type { ReviewItem } from '../../registry/people/review-queue';
import { differences, traitsOf } from '../../registry/rules/compare';
import type { Services } from '../../services';
import { checkbox, optional, parsed, required } from '../fields';
import { orShowErrors, readFilters, readForm, submission } from '../form';
import type { Page } from '../page';
import { numberedPage, PAGE_NUMBER, type Paged } from '../paging';
import { defineView } from '../view';

/** A person's cards, of which there is always at least one. */
type Side = [Card, ...Card[]];

const renderList = defineView<{ page: Paged<ReviewItem>; lpus: LpuIndex }>('duplicates/list');
const renderMerge = defineView<{
  pair: { into: Side; from: Side } | undefined;
  differing: string[];
  lpus: LpuIndex;
}>('duplicates/merge');

const LABELS = {
  birthday: 'birthday',
  firstName: 'name',
  snils: 'snils',
  enp: 'policy',
  familyAndPatronymic: 'family',
};

export function duplicateRoutes({ cards, decisions, lpus, people, reviewQueue, staffLog }: Services): Router {
  async function sideOf({ locals: { scope } }: Response, guid: Guid, field: string): Promise<Side> {
    const [first, ...rest] = (await people.cardsOf(scope, (await cards.get(scope, guid))?.person ?? guid)).cards;
    if (!first) throw new InputError(message('merge.nobody'), field);
    return [first, ...rest];
  }

  async function readPair(response: Response): Promise<{ into: Side; from: Side }> {
    const form = await readForm<{ into: Guid; from: Guid }>(response, [
      parsed(required('into'), parseGuid),
      parsed(required('from'), parseGuid),
    ]);
    const [into, from] = [await sideOf(response, form.into, 'into'), await sideOf(response, form.from, 'from')];
    if (into[0].person === from[0].person) throw new InputError(message('merge.onePerson'), 'from');
    return { into, from };
  }

  async function differingIn({ into, from }: { into: Side; from: Side }): Promise<string[]> {
    const context = await reviewQueue.ruleContext();
    const ways = into.flatMap((one) =>
      from.flatMap((other) => differences(traitsOf(one.identity, context), traitsOf(other.identity, context))),
    );
    return [...new Set(ways)].map((way) => LABELS[way]);
  }

  const listPage: Page = async (request, response) => {
    const { actor, scope } = response.locals;
    const filters = await readFilters<{ page?: number }>(response, [PAGE_NUMBER]);
    const page = await numberedPage(request, filters?.page, (...slice) => reviewQueue.list(scope, undefined, ...slice));
    await staffLog.note(actor, { action: 'card.duplicates', facts: { found: page.rows.length } });
    renderList(response, 'menu.duplicates', { page, lpus: await lpus.load() });
  };

  const mergePage: Page = async (request, response) => {
    const choosing = request.method === 'GET' && request.query.from === undefined;
    if (choosing) await readFilters(response, [parsed(optional('into'), parseGuid)]);
    const pair = choosing ? undefined : await orShowErrors(response, readPair(response));
    for (const [card] of pair ? [pair.into, pair.from] : []) {
      await staffLog.note(response.locals.actor, cardEvent('card.view', card));
    }
    renderMerge(response, 'merge', { pair, differing: pair ? await differingIn(pair) : [], lpus: await lpus.load() });
  };

  const merge = submission(mergePage, async (_request, response) => {
    const { actor, scope } = response.locals;
    const pair = await readPair(response);
    const { checked } = await readForm<{ checked: boolean }>(response, [checkbox('checked')]);
    if (!checked && (await differingIn(pair)).length > 0) throw new InputError(message('merge.unchecked'), 'checked');
    await decisions.merge(scope, actor, pair.into[0].guid, pair.from[0].guid);
    return [`/admin/cards/${pair.into[0].guid}`, 'merge.done'];
  });

  return Router().get('/', listPage).get('/merge', mergePage).post('/merge', merge);
}
