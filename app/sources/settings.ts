import { message } from '../messages';
import { InputError } from '../messages/errors';
import type { Host, Lpu } from '../registry/lpus/lpu';
import { parseSourceUrl } from './engines/address';
import { parseCustomQuery } from './reading/custom-query';
import type { PresetName } from './reading/presets';
import { DEFAULT_SETTINGS, type SourceSettings } from './source';

/** What a command or a form gives. Whatever it leaves out stays as it was, or gets its default. */
export interface SourceInput {
  url?: string;
  password?: string;
  preset?: PresetName;
  query?: string;
  /** `null` for the host's first. */
  lpu?: Lpu | null;
  every?: number;
  maxAge?: number;
  live?: boolean;
}

/** Checks the input, and takes the password out of its URL. */
export function readSettings(
  host: Host,
  input: SourceInput,
  before?: SourceSettings,
): { settings: SourceSettings; password: string | undefined } {
  const base = before ?? { ...DEFAULT_SETTINGS, url: '' };
  const { address, password } = parseSourceUrl(input.url ?? base.url);
  if (input.lpu && input.lpu.hostId !== host.id) throw new InputError(message('sources.foreignLpu'), 'lpu');

  const { preset = null, query = null } = input.preset === undefined && input.query === undefined ? base : input;
  if ((preset === null) === (query === null)) throw new InputError(message('sources.presetOrQuery'), 'query');
  return {
    password: input.password ?? password,
    settings: {
      url: address.url,
      preset,
      query: query === null ? null : parseCustomQuery(query, address.engine),
      lpu_id: input.lpu === undefined ? base.lpu_id : (input.lpu?.id ?? null),
      every_minutes: input.every ?? base.every_minutes,
      max_age_hours: input.maxAge ?? base.max_age_hours,
      live: input.live ?? base.live,
    },
  };
}
