import { Router, type RequestHandler } from 'express';
import { risksOf } from '../../../cutover/hosts';
import type { Guid } from '../../../identifiers/guid';
import { message } from '../../../messages';
import { InputError } from '../../../messages/errors';
import type { Services } from '../../../services';
import { firstOfLastDays } from '../../../time/clock';
import { layoutText, parseLayout } from '../../../tokens/layout/check';
import { DEFAULT_LAYOUT } from '../../../tokens/layout/layout';
import { ALL, SIDES, type Side } from '../../../tokens/switches';
import { NOT_LISTED, optional, required, ROW_IDS } from '../../fields';
import { readFilters, readForm, submission, type FormAction } from '../../form';
import { found, type Page } from '../../page';
import { idIn, link } from '../../urls';
import { PERIODS } from '../overview';
import { differenceRoutes } from './differences';
import { versionOf } from './formats';
import { renderCutover } from './summary';
import { targetName } from './wording';

const PAGE = '/admin/cutover';
const USUAL_DAYS = '30';
const PERIOD = optional('days').isIn(PERIODS).withMessage(NOT_LISTED);
const SWITCH = [PERIOD, required('target'), required('side').isIn(SIDES).withMessage(NOT_LISTED), optional('accepted')];

export function cutoverRoutes(services: Services): Router {
  const { applications, cutover, lpus, tokens } = services;

  const summaryPage: Page = async (request, response) => {
    const isPosted = request.method === 'POST';
    const form = isPosted
      ? {}
      : await readFilters<{ days?: string; target?: string }>(response, [PERIOD, optional('target')]);
    await renderCutover(response, services, form?.days ?? USUAL_DAYS, form?.target);
  };

  /** Reloads this node's copy before it answers, so that the change holds here at once. */
  const change = (act: FormAction): RequestHandler =>
    submission(summaryPage, async (request, response) => {
      const next = await act(request, response);
      await tokens.referenceData.refresh();
      return next;
    });

  const switchHost = change(async (_request, response) => {
    const { actor, t } = response.locals;
    const form = await readForm<{ days?: string; target: string; side: Side; accepted?: string }>(response, SWITCH);
    const { days = USUAL_DAYS, target, side, accepted = '' } = form;
    const standings = await cutover.standings(firstOfLastDays(services.clock, Number(days)));
    found(standings.find((one) => one.target === target));
    // The page may have been open since before the first difference of some kind.
    const risks = side === 'ours' ? risksOf(target, standings, (await cutover.formats()).key === 'wrong') : [];
    const unseen = [...risks].filter(([kind]) => !accepted.split(',').includes(kind));
    if (unseen.length > 0)
      throw new InputError(
        message('cutover.unconfirmed'),
        undefined,
        unseen.map(([, text]) => ({ text })),
      );
    const index = await lpus.load();
    await cutover.switchTo(actor, index, target, side);
    const name = target === ALL ? t('cutover.everyHost') : targetName(t, index, target);
    return [link(PAGE, { days: form.days }), { key: `cutover.switched.${side}`, values: { name } }];
  });

  /** With `application`, the GUID goes to one that we already have. */
  const register = change(async (request, response) => {
    const { actor } = response.locals;
    const form = await readForm<{ name: string; application?: number }>(response, [
      required('name'),
      optional('application').isInt(ROW_IDS).withMessage(NOT_LISTED).toInt(),
    ]);
    const id = idIn(request, 'id', 15);
    const unknown = (await cutover.results.unknownCallers()).find((one) => one.id === id && one.kind === 'application');
    if (!unknown) throw new InputError(message('cutover.alreadyRegistered'));
    const guid = unknown.code as Guid;
    await (form.application
      ? applications.change(actor, form.application, { guid })
      : applications.add(actor, { name: form.name, guid }));
    return [PAGE, { key: 'cutover.registered', values: { name: form.name } }];
  });

  const adopt = change(async (_request, response) => {
    const { version } = await readForm<{ version: string }>(response, [required('version')]);
    const { layout } = await cutover.formats();
    if (versionOf(layout) !== version) throw new InputError(message('cutover.proposalChanged'));
    await tokens.layouts.set(response.locals.actor, parseLayout(layoutText(layout)));
    return [PAGE, 'cutover.adopted'];
  });

  const reset = change(async (_request, response) => {
    await tokens.layouts.set(response.locals.actor, DEFAULT_LAYOUT);
    return [PAGE, 'cutover.wasReset'];
  });

  return Router()
    .get('/', summaryPage)
    .post('/switch', switchHost)
    .post('/applications/:id', register)
    .post('/layout/adopt', adopt)
    .post('/layout/reset', reset)
    .use('/differences', differenceRoutes(services));
}
