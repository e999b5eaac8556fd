import { Router, type Response } from 'express';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { InputError } from '../../messages/errors';
import type { Card } from '../../registry/card';
import { cardEvent } from '../../registry/cards';
import { disagreements } from '../../registry/linking';
import { SHARED_KINDS } from '../../registry/shared-numbers';
import type { Services } from '../../services';
import { checkbox, oneOf, optional, required } from '../fields';
import { orShowErrors, readFilters, readForm, submission } from '../form';
import { render, type Page } from '../page';
import { linkHere } from '../urls';

const NUMBERS_PER_PAGE = 20;

const NOBODY = { ru: 'Нет ни карты, ни пациента с таким GUID', en: 'No card or person has this GUID' };
const ONE_PERSON = { ru: 'Это уже один и тот же пациент', en: 'These are already one person' };
const UNCHECKED = {
  ru: 'Данные расходятся. Подтвердите, что сверили документы',
  en: 'The data differ. Confirm that you have checked the documents',
};

/** A person's cards, of which there is always at least one. */
type Side = [Card, ...Card[]];

export function duplicateRoutes({ cards, lpus, people, staffLog }: Services): Router {
  async function sideOf(guid: Guid, field: string): Promise<Side> {
    const [first, ...rest] = await people.cardsOf((await cards.get(guid))?.person_guid ?? guid);
    if (!first) throw new InputError(NOBODY, field);
    return [first, ...rest];
  }

  async function readPair(response: Response): Promise<{ into: Side; from: Side }> {
    const form = await readForm(response, { into: required(parseGuid), from: required(parseGuid) });
    const [into, from] = [await sideOf(form.into, 'into'), await sideOf(form.from, 'from')];
    if (into[0].person_guid === from[0].person_guid) throw new InputError(ONE_PERSON, 'from');
    return { into, from };
  }

  const listPage: Page = async (request, response) => {
    const form = { kind: optional(oneOf(SHARED_KINDS)), after: optional(parseGuid) };
    const { kind = 'snils', after } = (await readFilters(response, form)) ?? {};
    const shared = await people.sharing(kind, after, NUMBERS_PER_PAGE + 1);
    const rows = shared.slice(0, NUMBERS_PER_PAGE);
    const next = shared.length > rows.length ? linkHere(request, { after: rows.at(-1)?.anchor }) : undefined;
    await staffLog.note(response.locals.actor, { action: 'card.duplicates', facts: { found: rows.length } });
    const data = { page: { rows, next }, kind, kinds: SHARED_KINDS, lpus: await lpus.load() };
    render(response, 'duplicates/list', 'menu.duplicates', data);
  };

  const mergePage: Page = async (request, response) => {
    const choosing = request.method === 'GET' && request.query.from === undefined;
    if (choosing) await readFilters(response, { into: optional(parseGuid) });
    const pair = choosing ? undefined : await orShowErrors(response, readPair(response));
    for (const [card] of pair ? [pair.into, pair.from] : []) {
      await staffLog.note(response.locals.actor, cardEvent('card.view', card));
    }
    const differing = pair ? disagreements(pair.into, pair.from) : [];
    render(response, 'duplicates/merge', 'merge', { pair, differing, lpus: await lpus.load() });
  };

  const merge = submission(mergePage, async (_request, response) => {
    const { into, from } = await readPair(response);
    const { checked } = await readForm(response, { checked: checkbox });
    if (!checked && disagreements(into, from).length > 0) throw new InputError(UNCHECKED, 'checked');
    await people.merge(response.locals.actor, from[0].person_guid, into[0].person_guid);
    return [`/admin/cards/${into[0].guid}`, 'merge.done'];
  });

  return Router().get('/', listPage).get('/merge', mergePage).post('/merge', merge);
}
