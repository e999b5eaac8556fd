import { Router, type RequestHandler, type Response } from 'express';
import type { HistoryRow } from '../../history/entry';
import type { StaffLogRow } from '../../history/staff-log';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { maskIfNumber } from '../../identifiers/text';
import type { Key } from '../../messages';
import { fullName, type Card } from '../../registry/card';
import { cardEvent } from '../../registry/card-log';
import type { Lpu, LpuIndex } from '../../registry/lpu';
import type { Services } from '../../services';
import { knownLpu, NOT_LISTED, optional, parsed, required } from '../fields';
import { readFilters, readForm, submission } from '../form';
import { found, type Page } from '../page';
import { NO_ROWS, numberedPage, PAGE_NUMBER, type Paged } from '../paging';
import { guidIn } from '../urls';
import { defineView } from '../view';
import { readCard } from './card-form';

const STATUSES = ['open', 'closed'] as const;
const RECENT = { order: 'desc', limit: 10 } as const;

interface Filters {
  q?: string;
  lpu?: Lpu;
  status?: (typeof STATUSES)[number];
  page?: number;
}

const renderSearch = defineView<{ page: Paged<Card>; lpus: LpuIndex; statuses: typeof STATUSES }>('cards/search');
const renderForm = defineView<{ card: Partial<Card>; lpus: LpuIndex }>('cards/form');
const renderCard = defineView<{
  card: Card;
  lpus: LpuIndex;
  others: Card[];
  statusChanges: StaffLogRow[];
  recent: HistoryRow[];
  locks: { until: Date }[];
}>('cards/show');

export function cardRoutes({ cards, clock, decisions, history, lpus, people, staffLog, tokens }: Services): Router {
  const load = async ({ req, locals }: Response): Promise<Card> => found(await cards.get(locals.scope, guidIn(req)));

  const searchPage: Page = async (request, response) => {
    const index = await lpus.load();
    const filters = await readFilters<Filters>(response, [
      optional('q'),
      parsed(optional('lpu'), knownLpu(index)),
      optional('status').isIn(STATUSES).withMessage(NOT_LISTED),
      PAGE_NUMBER,
    ]);
    const { q, lpu, status, page: number } = filters ?? {};
    const page = filters
      ? await numberedPage(request, number, (...slice) =>
          cards.search(response.locals.scope, { text: q, lpuId: lpu?.id, status }, ...slice),
        )
      : NO_ROWS;
    const facts = { text: q && maskIfNumber(q), lpu: lpu?.name, status, found: page.rows.length };
    if (filters) await staffLog.note(response.locals.actor, { action: 'card.search', facts });
    renderSearch(response, 'menu.cards', { page, lpus: index, statuses: STATUSES });
  };

  const cardPage: Page = async (_request, response) => {
    const card = await load(response);
    await staffLog.note(response.locals.actor, cardEvent('card.view', card));
    const data = {
      card,
      lpus: await lpus.load(),
      others: (await people.cardsOf(response.locals.scope, card.person)).cards.filter(
        (other) => other.guid !== card.guid,
      ),
      statusChanges: await staffLog.find(
        response.locals.scope,
        { subject: card.guid, actions: ['card.close', 'card.reopen'] },
        RECENT,
      ),
      recent: await history.find(
        response.locals.scope,
        { patient: await people.identitiesOf(response.locals.scope, card.guid) },
        RECENT,
      ),
      locks: await tokens.lockouts.ofPerson(response.locals.scope, card.person),
    };
    renderCard(response, { name: fullName(card) }, data);
  };

  /** A further card of a known person starts as a copy of one of theirs. */
  const newPage: Page = async (request, response) => {
    const { like } =
      (request.method === 'GET' &&
        (await readFilters<{ like?: Guid }>(response, [parsed(optional('like'), parseGuid)]))) ||
      {};
    const model = like && (await cards.get(response.locals.scope, like));
    if (model) await staffLog.note(response.locals.actor, cardEvent('card.view', model));
    const card = { ...model, guid: undefined, lpuId: undefined };
    renderForm(response, 'card.new', { card, lpus: await lpus.load() });
  };

  const editPage: Page = async (_request, response) => {
    const card = await load(response);
    await staffLog.note(response.locals.actor, cardEvent('card.view', card));
    renderForm(response, 'card.edit', { card, lpus: await lpus.load() });
  };

  const add = submission(newPage, async (_request, response) => {
    const { values, mkab, warnings } = await readCard(response, await lpus.load(), clock.dayOf(new Date()));
    const { guid } = await cards.add(response.locals.scope, response.locals.actor, values, mkab);
    return [`/admin/cards/${guid}`, { key: 'card.added', warnings }];
  });

  const correct = submission(editPage, async (_request, response) => {
    const { guid } = await load(response);
    const { patch, warnings } = await readCard(response, await lpus.load(), clock.dayOf(new Date()));
    await cards.correct(response.locals.scope, response.locals.actor, guid, patch);
    return [`/admin/cards/${guid}`, { key: 'saved', warnings }];
  });

  function button(notice: Key, act: (response: Response, card: Card) => Promise<void>): RequestHandler {
    return submission(cardPage, async (_request, response) => {
      const card = await load(response);
      await act(response, card);
      return [`/admin/cards/${card.guid}`, notice];
    });
  }

  const close = button('card.wasClosed', async (response, { guid }) =>
    cards.close(
      response.locals.scope,
      response.locals.actor,
      guid,
      (await readForm<{ reason: string }>(response, [required('reason')])).reason,
    ),
  );
  const reopen = button('card.wasReopened', async (response, { guid }) =>
    cards.reopen(
      response.locals.scope,
      response.locals.actor,
      guid,
      (await readForm<{ note?: string }>(response, [optional('note')])).note,
    ),
  );
  const moveOut = button('card.wasMoved', ({ locals }, { guid }) =>
    decisions.moveOut(locals.scope, locals.actor, guid),
  );
  const unlock = button('lock.lifted', ({ locals }, card) =>
    tokens.lockouts.unlockPerson(locals.scope, locals.actor, card.person),
  );

  return Router()
    .get('/', searchPage)
    .get('/new', newPage)
    .post('/new', add)
    .get('/:guid', cardPage)
    .get('/:guid/edit', editPage)
    .post('/:guid/edit', correct)
    .post('/:guid/close', close)
    .post('/:guid/reopen', reopen)
    .post('/:guid/move-out', moveOut)
    .post('/:guid/unlock', unlock);
}
