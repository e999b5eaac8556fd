import type { Response } from 'express';
import { onlyItem } from '../../../collections/only-item';
import type { Card } from '../../../registry/cards/card';
import { CARD_STATUSES, maskNumbersIn, type CardQuery } from '../../../registry/cards/search';
import type { Lpu, LpuIndex } from '../../../registry/lpus/lpu';
import type { Services } from '../../../services';
import { knownLpu, NOT_LISTED, optional, parsed } from '../../fields';
import { readFilters } from '../../form';
import { lpusWithin } from '../../lpu-choice';
import type { Page } from '../../page';
import { numberedPage, PAGE_NUMBER, type Paged } from '../../paging';
import { defineView } from '../../view';

interface Search {
  q?: string;
  lpu?: Lpu;
  status?: CardQuery['status'];
  page?: number;
}

const renderSearch = defineView<{
  /** `undefined` until something is searched for. */
  page: Paged<Card> | undefined;
  lpus: LpuIndex;
  onlyLpu: Lpu | undefined;
  statuses: typeof CARD_STATUSES;
}>('cards/search');

/** Finds a page of cards, and records in the staff log what was typed and which cards it showed. */
export async function loggedSearch(
  { cards, staffLog }: Services,
  { req: request, locals: { actor, scope } }: Response,
  { q, lpu, status, page: number }: Search,
): Promise<Paged<Card>> {
  const query = { text: q, lpuId: lpu?.id, status };
  const page = await numberedPage(request, number, (...slice) => cards.search(scope, query, ...slice));
  const facts = {
    text: q && maskNumbersIn(q),
    lpu: lpu?.name,
    status,
    found: page.rows.length,
    cards: page.rows.map(({ guid }) => guid),
  };
  await staffLog.note(actor, { action: 'card.search', facts });
  return page;
}

export function cardSearchPage(services: Services): Page {
  return async (_request, response) => {
    const { scope } = response.locals;
    const lpus = await services.lpus.load();
    const search = await readFilters<Search>(response, [
      optional('q'),
      parsed(optional('lpu'), knownLpu(lpus, scope)),
      optional('status').isIn(CARD_STATUSES).withMessage(NOT_LISTED),
      PAGE_NUMBER,
    ]);
    const asked = search && (search.q ?? search.lpu ?? search.status) !== undefined;
    renderSearch(response, 'menu.cards', {
      page: asked ? await loggedSearch(services, response, search) : undefined,
      lpus,
      // To preselect one of several would hide the cards of the clerk's other ЛПУ.
      onlyLpu: onlyItem(lpusWithin(lpus.all, scope)),
      statuses: CARD_STATUSES,
    });
  };
}
