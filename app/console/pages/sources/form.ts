import type { Request, Response } from 'express';
import type { ValidationChain } from 'express-validator';
import { message } from '../../../messages';
import { InputError } from '../../../messages/errors';
import type { Host, Lpu, LpuIndex } from '../../../registry/lpus/lpu';
import { parseSourceUrl } from '../../../sources/engines/address';
import { PRESET_NAMES, type PresetName } from '../../../sources/reading/presets';
import { readSettings } from '../../../sources/settings';
import { EVERY_MINUTES, MAX_AGE_HOURS, type Source, type SourceSettings } from '../../../sources/source';
import type { StoredValues } from '../../edit-conflicts';
import { checkbox, knownLpu, NOT_LISTED, optional, parsed, required, ROW_IDS, single } from '../../fields';
import { readForm } from '../../form';
import type { FormValues } from '../../form-state';

declare module 'express-session' {
  interface SessionData {
    /** The password of a source that has been tried and not saved, since no page may carry it. It is encrypted. */
    sourcePassword: { account: string; encrypted: string };
  }
}

interface SourceForm {
  host?: number;
  url: string;
  preset?: PresetName;
  query: string;
  lpu?: Lpu;
  every: number;
  maxAge: number;
  live: boolean;
}

export function storedValues(source: Omit<SourceSettings, 'url'> & { url?: string }, lpus: LpuIndex): StoredValues {
  return {
    url: source.url,
    preset: source.preset,
    // As a browser sends it.
    query: source.query?.replaceAll('\n', '\r\n'),
    lpu: lpus.byId(source.lpu_id ?? 0)?.guid,
    every: source.every_minutes,
    maxAge: source.max_age_hours,
    live: source.live,
  };
}

function chains(lpus: LpuIndex): ValidationChain[] {
  const decimal = (name: string, range: { min: number; max: number }): ValidationChain =>
    required(name)
      .customSanitizer((text: string) => text.replace(',', '.'))
      .isFloat(range)
      .withMessage(message('sources.number', range))
      .toFloat();
  return [
    optional('host').isInt(ROW_IDS).withMessage(NOT_LISTED).toInt(),
    required('url'),
    optional('preset').isIn(PRESET_NAMES).withMessage(NOT_LISTED),
    single('query').trim(),
    parsed(optional('lpu'), knownLpu(lpus)),
    decimal('every', EVERY_MINUTES),
    decimal('maxAge', MAX_AGE_HOURS),
    checkbox('live'),
  ];
}

/** A password goes only to the server and user that it was typed for. */
function accountOf(url: string): string {
  const { engine, server, port, instance, user } = parseSourceUrl(url).address;
  return JSON.stringify([engine, server, port, instance, user]);
}

/** Moves the posted password, also one in the URL, into the session, before anything can show the form again. */
export async function hidePassword(response: Response, lpus: LpuIndex): Promise<void> {
  const { req: request, locals } = response;
  const body = request.body as FormValues;
  const typed = typeof body.url === 'string' ? body.url.trim() : '';
  // In a URL that cannot be read the password may be anywhere, so none of it comes back.
  body.url = '';
  if (typed === '') return;
  try {
    const { address, password: inUrl } = parseSourceUrl(typed);
    const password = (typeof body.password === 'string' ? body.password : '') || inUrl;
    body.url = address.url;
    if (password)
      request.session.sourcePassword = { account: accountOf(address.url), encrypted: locals.keyring.encrypt(password) };
  } catch (error) {
    // Reading the form keeps what was typed in its other fields.
    await readForm(response, chains(lpus)).catch(() => undefined);
    throw error;
  }
}

function passwordFor(
  { session }: Request,
  { locals }: Response,
  url: string,
  before: Source | undefined,
): string | undefined {
  if (session.sourcePassword?.account === accountOf(url))
    return locals.keyring.decrypt(session.sourcePassword.encrypted);
  if (!before) return '';
  if (accountOf(before.url) === accountOf(url)) return undefined;
  throw new InputError(message('sources.retypePassword'), 'password');
}

/** Follows `hidePassword`. `password` is `undefined` if the stored one is to stay. */
export async function readSourceForm(
  response: Response,
  lpus: LpuIndex,
  before: Source | undefined,
): Promise<{ host: Host; settings: SourceSettings; password: string | undefined }> {
  const form = await readForm<SourceForm>(response, chains(lpus));
  const host = lpus.hostById(before?.host_id ?? form.host ?? 0);
  if (!host) throw new InputError(NOT_LISTED, 'host');
  if (!form.preset && !form.query) throw new InputError(message('sources.presetOrQuery'), 'query');

  const input = { ...form, query: form.query || undefined, lpu: form.lpu ?? null };
  const { settings } = readSettings(host, input, before);
  return { host, settings, password: passwordFor(response.req, response, settings.url, before) };
}
