import { Router } from 'express';
import { RESULTS } from '../../../cutover/compare';
import type { ComparisonFilter, ComparisonRow } from '../../../cutover/results';
import type { Guid } from '../../../identifiers/guid';
import { fullName } from '../../../registry/cards/card';
import type { Services } from '../../../services';
import { NOT_LISTED, optional } from '../../fields';
import { readFilters } from '../../form';
import { found } from '../../page';
import { ID_POSITIONS, keysetPage, NO_ROWS, type Paged } from '../../paging';
import { idIn, link } from '../../urls';
import { defineView } from '../../view';
import { DAYS } from '../history/filter';
import { causeInWords, targetName } from './wording';

const FILTERS = [
  ...DAYS,
  optional('result').isIn(RESULTS).withMessage(NOT_LISTED),
  ...['target', 'cause', 'vendor_refusal'].map(optional),
  ...ID_POSITIONS,
];

type Shown = ComparisonRow & { causeText: string; host: string };

/** One side's patient. `url` is missing for a GUID that we do not know. */
interface Patient {
  guid: string;
  name?: string;
  url?: string;
}

const renderList = defineView<{ page: Paged<Shown>; host: string | undefined }>('cutover/differences');
const renderOne = defineView<{
  row: Shown;
  vendors: Patient | undefined;
  ours: Patient | undefined;
  explainUrl: string;
}>('cutover/difference');

export function differenceRoutes({ cards, cutover, lpus, people, staffLog }: Services): Router {
  return Router()
    .get('/', async (request, response) => {
      const { t, actor } = response.locals;
      const form = await readFilters<ComparisonFilter & { before?: number; after?: number }>(response, FILTERS);
      const { before, after, ...filter } = form ?? {};
      if (form) await staffLog.note(actor, { action: 'cutover.view', facts: filter });
      const page = form
        ? await keysetPage(
            request,
            { before, after },
            (slice) => cutover.results.find({ ...filter, notSame: true }, slice),
            ({ id }) => id,
          )
        : NO_ROWS;
      const index = await lpus.load();
      const rows = page.rows.map((row) => ({
        ...row,
        causeText: causeInWords(t, row),
        host: targetName(t, index, row.target),
      }));
      renderList(response, 'cutover.differences', {
        page: { ...page, rows },
        host: filter.target && targetName(t, index, filter.target),
      });
    })

    .get('/:id', async (request, response) => {
      const { t, actor, scope } = response.locals;
      const row = found((await cutover.results.find({ id: idIn(request, 'id', 15) }, { order: 'asc', limit: 1 }))[0]);
      const { history } = row;
      const shown: string[] = [];

      async function patientOf(guid: string | null): Promise<Patient | undefined> {
        if (guid === null) return undefined;
        const own = await cards.getMany(scope, (await people.identitiesOf(scope, guid as Guid)).cards);
        const card = own.find((one) => one.guid === guid) ?? own[0];
        if (card) shown.push(card.guid);
        return { guid, name: card && fullName(card), url: card && `/admin/cards/${card.guid}` };
      }
      const vendors = await patientOf(history.card_guid ?? history.person_guid);
      const ours = await patientOf(row.our_card ?? row.our_person);
      await staffLog.note(actor, { action: 'cutover.view', facts: { row: history.id, cards: [...new Set(shown)] } });

      const lpuId = history.token_type === 'CodToken' ? 'cod' : history.lpu_guid;
      const mkab = history.card_guid ?? row.our_card;
      const patient = mkab ? { mkab } : { personguid: history.person_guid ?? row.our_person };
      const doctor = { login: history.login, userLpu: history.doctor_lpu_guid, userGuid: history.doctor_guid };
      const asSent = { lpuId, application: history.application_id, address: history.address, ...doctor };
      renderOne(response, `result.${row.result}`, {
        row: { ...row, causeText: causeInWords(t, row), host: targetName(t, await lpus.load(), row.target) },
        vendors,
        ours,
        explainUrl: link('/admin/explain', { ...asSent, ...patient }),
      });
    });
}
