import { Router, type Response } from 'express';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Card } from '../../registry/card';
import { cardEvent } from '../../registry/cards';
import { disagreements } from '../../registry/linking';
import type { LpuIndex } from '../../registry/lpu';
import { SHARED_KINDS } from '../../registry/shared-numbers';
import type { Services } from '../../services';
import { checkbox, NOT_LISTED, optional, parsed, required } from '../fields';
import { orShowErrors, readFilters, readForm, submission } from '../form';
import type { Page } from '../page';
import type { Paged } from '../paging';
import { linkHere } from '../urls';
import { defineView } from '../view';

const NUMBERS_PER_PAGE = 20;

/** A person's cards, of which there is always at least one. */
type Side = [Card, ...Card[]];

type Kind = (typeof SHARED_KINDS)[number];

const renderList = defineView<{
  page: Paged<{ number: string; cards: Card[] }>;
  kind: Kind;
  kinds: readonly Kind[];
  lpus: LpuIndex;
}>('duplicates/list');
const renderMerge = defineView<{
  pair: { into: Side; from: Side } | undefined;
  differing: string[];
  lpus: LpuIndex;
}>('duplicates/merge');

export function duplicateRoutes({ cards, lpus, people, staffLog }: Services): Router {
  async function sideOf(guid: Guid, field: string): Promise<Side> {
    const [first, ...rest] = await people.cardsOf((await cards.get(guid))?.person_guid ?? guid);
    if (!first) throw new InputError(message('merge.nobody'), field);
    return [first, ...rest];
  }

  async function readPair(response: Response): Promise<{ into: Side; from: Side }> {
    const form = await readForm<{ into: Guid; from: Guid }>(response, [
      parsed(required('into'), parseGuid),
      parsed(required('from'), parseGuid),
    ]);
    const [into, from] = [await sideOf(form.into, 'into'), await sideOf(form.from, 'from')];
    if (into[0].person_guid === from[0].person_guid) throw new InputError(message('merge.onePerson'), 'from');
    return { into, from };
  }

  const listPage: Page = async (request, response) => {
    const form = [optional('kind').isIn(SHARED_KINDS).withMessage(NOT_LISTED), parsed(optional('after'), parseGuid)];
    const { kind = 'snils', after } = (await readFilters<{ kind?: Kind; after?: Guid }>(response, form)) ?? {};
    const shared = await people.sharing(kind, after, NUMBERS_PER_PAGE + 1);
    const rows = shared.slice(0, NUMBERS_PER_PAGE);
    const next = shared.length > rows.length ? linkHere(request, { after: rows.at(-1)?.anchor }) : undefined;
    await staffLog.note(response.locals.actor, { action: 'card.duplicates', facts: { found: rows.length } });
    const data = { page: { rows, next }, kind, kinds: SHARED_KINDS, lpus: await lpus.load() };
    renderList(response, 'menu.duplicates', data);
  };

  const mergePage: Page = async (request, response) => {
    const choosing = request.method === 'GET' && request.query.from === undefined;
    if (choosing) await readFilters(response, [parsed(optional('into'), parseGuid)]);
    const pair = choosing ? undefined : await orShowErrors(response, readPair(response));
    for (const [card] of pair ? [pair.into, pair.from] : []) {
      await staffLog.note(response.locals.actor, cardEvent('card.view', card));
    }
    const differing = pair ? disagreements(pair.into, pair.from) : [];
    renderMerge(response, 'merge', { pair, differing, lpus: await lpus.load() });
  };

  const merge = submission(mergePage, async (_request, response) => {
    const { into, from } = await readPair(response);
    const { checked } = await readForm<{ checked: boolean }>(response, [checkbox('checked')]);
    if (!checked && disagreements(into, from).length > 0) throw new InputError(message('merge.unchecked'), 'checked');
    await people.merge(response.locals.actor, from[0].person_guid, into[0].person_guid);
    return [`/admin/cards/${into[0].guid}`, 'merge.done'];
  });

  return Router().get('/', listPage).get('/merge', mergePage).post('/merge', merge);
}
