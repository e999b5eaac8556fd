import { Router, type Request, type RequestHandler, type Response } from 'express';
import type { Scope } from '../../../access/scope';
import {
  DEFAULT_LIFETIME_SECONDS,
  DEFAULT_SETTINGS,
  DOCTOR_SETTINGS,
  METHODS,
  type Application,
} from '../../../applications/application';
import { risksOf } from '../../../applications/risks';
import type { Counts } from '../../../history/statistics';
import type { Key } from '../../../messages';
import type { Services } from '../../../services';
import { creation } from '../../creation';
import { unchangedSinceOpened } from '../../edit-conflicts';
import { submission, type FormAction } from '../../form';
import { found, type Page } from '../../page';
import { idIn } from '../../urls';
import { readApplication, storedValues } from './form';
import { renderApplication, renderForm, renderList, shown } from './views';
import { shownHosts } from '../host-limit';
import { sampleRequest } from './sample-request';

const WEEK_MS = 7 * 86_400_000;
const RECENT_REQUESTS = 10;

export function applicationRoutes({
  applications,
  config,
  formSubmissions,
  history,
  keyring,
  lpus,
  tokens,
}: Services): Router {
  const load = async (request: Request): Promise<Application> => found(await applications.get(idIn(request)));

  async function weeklyUse(scope: Scope): Promise<(id: number) => Counts> {
    const { byApplication: counts } = await history.statistics(scope, new Date(Date.now() - WEEK_MS));
    return (id) => counts.find((one) => one.id === id) ?? { issued: 0, refused: 0 };
  }

  const listPage: Page = async (_request, response) => {
    const useOf = await weeklyUse(response.locals.scope);
    const index = await lpus.load();
    renderList(response, 'menu.applications', {
      applications: (await applications.list()).map((one) => ({
        application: shown(one),
        hosts: shownHosts(index, one.hostIds),
        use: useOf(one.id),
      })),
    });
  };

  const defaults = { defaultLifetime: DEFAULT_LIFETIME_SECONDS, limits: config.throttle };
  const formData = { ...defaults, methods: METHODS, doctorSettings: DOCTOR_SETTINGS };

  const newPage: Page = async (_request, response) =>
    renderForm(response, 'application.new', {
      ...formData,
      id: undefined,
      stored: storedValues(await lpus.load(), DEFAULT_SETTINGS),
    });

  const editPage: Page = async (request, response) => {
    const application = await load(request);
    renderForm(response, 'application.edit', {
      ...formData,
      id: application.id,
      stored: storedValues(await lpus.load(), application),
    });
  };

  const applicationPage: Page = async (request, response) => {
    const application = await load(request);
    const index = await lpus.load();
    const hosts = shownHosts(index, application.hostIds);
    renderApplication(response, application, {
      ...defaults,
      application: shown(application),
      hosts,
      risks: risksOf(application, config.throttle.perIdentifier),
      use: (await weeklyUse(response.locals.scope))(application.id),
      recent: await history.find(
        response.locals.scope,
        { applicationId: application.id },
        { order: 'desc', limit: RECENT_REQUESTS },
      ),
      sample: sampleRequest(
        `${request.protocol}://${request.host}`,
        application,
        (hosts?.flatMap((host) => host.lpus) ?? index.all)[0],
      ),
    });
  };

  /** Reloads this node's copy before it answers, so that the change holds here at once. */
  function thenRefresh(act: FormAction): FormAction {
    return async (request, response) => {
      const next = await act(request, response);
      await tokens.referenceData.refresh();
      return next;
    };
  }
  const change = (page: Page, act: FormAction): RequestHandler => submission(page, thenRefresh(act));
  const create = (page: Page, act: FormAction): RequestHandler => creation(formSubmissions, page, thenRefresh(act));

  function button(notice: Key, act: (response: Response, id: number) => Promise<void>): RequestHandler {
    return change(applicationPage, async (request, response) => {
      const { id } = await load(request);
      await act(response, id);
      return [`/admin/applications/${id}`, notice];
    });
  }

  const add = create(newPage, async (_request, response) => {
    const { id } = await applications.add(
      response.locals.actor,
      await readApplication(response, await lpus.load(), null),
    );
    return [`/admin/applications/${id}`, 'application.added'];
  });

  const edit = change(editPage, async (request, response) => {
    const { id, hostIds } = await load(request);
    const index = await lpus.load();
    const settings = await readApplication(response, index, hostIds);
    const check = unchangedSinceOpened(response, (current: Application) => storedValues(index, current));
    await applications.change(response.locals.actor, id, settings, check);
    return [`/admin/applications/${id}`, 'saved'];
  });

  const addSecret = create(applicationPage, async (request, response) => {
    const { id } = await load(request);
    const secret = keyring.encrypt(await applications.addSecret(response.locals.actor, id));
    return [`/admin/applications/${id}`, { key: 'application.secretMade', secret }];
  });

  const remove = change(applicationPage, async (request, response) => {
    await applications.remove(response.locals.actor, (await load(request)).id);
    return ['/admin/applications', 'application.removed'];
  });

  const enable = button('application.turnedOn', ({ locals }, id) =>
    applications.change(locals.actor, id, { enabled: true }),
  );
  const disable = button('application.turnedOff', ({ locals }, id) =>
    applications.change(locals.actor, id, { enabled: false }),
  );
  const revoke = button('application.revoked', ({ locals }, id) => applications.revokeTokens(locals.actor, id));
  const removeSecret = button('application.secretRemoved', ({ locals, req }, id) =>
    applications.removeSecret(locals.actor, id, idIn(req, 'secret')),
  );

  return Router()
    .get('/', listPage)
    .get('/new', newPage)
    .post('/new', add)
    .get('/:id', applicationPage)
    .get('/:id/edit', editPage)
    .post('/:id/edit', edit)
    .post('/:id/enable', enable)
    .post('/:id/disable', disable)
    .post('/:id/revoke', revoke)
    .post('/:id/secrets', addSecret)
    .post('/:id/secrets/:secret/remove', removeSecret)
    .post('/:id/remove', remove);
}
