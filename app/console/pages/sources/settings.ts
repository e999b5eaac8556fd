import { Router, type Request, type RequestHandler, type Response } from 'express';
import { InputError } from '../../../messages/errors';
import type { Host, LpuIndex } from '../../../registry/lpus/lpu';
import type { Services } from '../../../services';
import { HostError, type HostFailure } from '../../../sources/engines/host-error';
import { PRESET_NAMES } from '../../../sources/reading/presets';
import { DEFAULT_SETTINGS, type Source, type SourceSettings } from '../../../sources/source';
import type { SourceReport } from '../../../sources/status';
import { sourceEvent } from '../../../sources/store';
import type { Trial } from '../../../sources/trial';
import { creation } from '../../creation';
import { unchangedSinceOpened, type StoredValues } from '../../edit-conflicts';
import { orShowErrors, submission, type FormAction } from '../../form';
import type { FormValues } from '../../form-state';
import { found } from '../../page';
import { idIn } from '../../urls';
import { defineView } from '../../view';
import { hidePassword, readSourceForm, storedValues } from './form';

const FIELD_AT_FAULT: Partial<Record<HostFailure, string>> = { query: 'query', value: 'query', login: 'password' };

const renderForm = defineView<{
  report: SourceReport | undefined;
  stored: StoredValues;
  /** Those that may be given a source. */
  hosts: Host[];
  lpus: LpuIndex;
  presets: readonly string[];
  trial: Trial | undefined;
}>('sources/form');

/** Adding a source and changing one. Both forms can be tried before they are saved. */
export function sourceSettingsRoutes({ formSubmissions, lpus, sources, staffLog, tokens }: Services): Router {
  async function load(request: Request): Promise<SourceReport | undefined> {
    if (request.params.id === undefined) return undefined;
    return found((await sources.list()).find(({ source }) => source.id === idIn(request)));
  }

  async function showForm(request: Request, response: Response, trial?: Trial): Promise<void> {
    const report = await load(request);
    const index = await lpus.load();
    const taken = new Set((await sources.list()).map(({ host }) => host.id));
    if (request.method === 'GET') delete request.session.sourcePassword;
    renderForm(response, report ? { name: report.host.name } : 'sources.add', {
      report,
      stored: storedValues(report?.source ?? DEFAULT_SETTINGS, index),
      hosts: index.hosts.filter(({ id, lpus: members }) => members.length > 0 && !taken.has(id)),
      lpus: index,
      presets: PRESET_NAMES,
      trial,
    });
  }
  const formPage = (request: Request, response: Response): Promise<void> => showForm(request, response);

  function tryOut(host: Host, settings: SourceSettings, password: string | undefined): Promise<Trial> {
    return sources.trial(host.id, settings, password).catch((error: unknown) => {
      if (!(error instanceof HostError)) throw error;
      throw new InputError(error.text, FIELD_AT_FAULT[error.failure] ?? 'url');
    });
  }

  async function trial(request: Request, response: Response): Promise<Trial> {
    const { host, settings, password } = await readSourceForm(
      response,
      await lpus.load(),
      (await load(request))?.source,
    );
    // The sample rows are patients' data.
    await staffLog.note(response.locals.actor, sourceEvent('source.try', host, { facts: { url: settings.url } }));
    return tryOut(host, settings, password);
  }

  const withoutPassword: RequestHandler = async (request, response, next) => {
    await orShowErrors(response, hidePassword(response, await lpus.load()));
    if (response.locals.form.problems.length > 0) await formPage(request, response);
    else next();
  };

  const ifTrying: RequestHandler = async (request, response, next) => {
    if ((request.body as FormValues).try === undefined) next();
    else await showForm(request, response, await orShowErrors(response, trial(request, response)));
  };

  const save: FormAction = async (request, response) => {
    const { actor } = response.locals;
    const index = await lpus.load();
    const before = (await load(request))?.source;
    const { host, settings, password } = await readSourceForm(response, index, before);
    // The other settings must be open to change while the host is down.
    const sameConnection =
      password === undefined &&
      (['url', 'preset', 'query'] as const).every((name) => before?.[name] === settings[name]);
    const warnings = sameConnection ? [] : (await tryOut(host, settings, password)).warnings;

    const unchanged = unchangedSinceOpened(response, (current: Source) => storedValues(current, index));
    const { id } = before ?? (await sources.add(actor, host, settings, password ?? ''));
    if (before) await sources.change(actor, host, settings, password, unchanged);
    delete request.session.sourcePassword;
    await tokens.referenceData.refresh();
    const notice = {
      key: before ? 'saved' : 'sources.added',
      warnings: warnings.map((text) => ({ label: 'sources.connection', text }) as const),
    } as const;
    return [`/admin/sources/${id}`, notice];
  };

  return Router()
    .get('/new', formPage)
    .post('/new', withoutPassword, ifTrying, creation(formSubmissions, formPage, save))
    .get('/:id/edit', formPage)
    .post('/:id/edit', withoutPassword, ifTrying, submission(formPage, save));
}
