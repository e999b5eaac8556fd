import type { Response } from 'express';
import {
  DEFAULT_LIFETIME_SECONDS,
  DOCTOR_SETTINGS,
  MAX_FAILURE_LIMIT,
  MAX_LIFETIME_SECONDS,
  METHODS,
  parseApplicationName,
  parseNetworks,
  type ApplicationSettings,
} from '../../applications/application';
import { parseGuid } from '../../identifiers/guid';
import { checkbox, oneOf, optional, required, severalOf, verbatim, wholeNumber } from '../fields';
import { readForm } from '../form';

export const APPLICATION_CHOICES = {
  methods: METHODS,
  doctorSettings: DOCTOR_SETTINGS,
  defaultLifetime: DEFAULT_LIFETIME_SECONDS,
};

const FORM = {
  name: required(parseApplicationName),
  guid: optional(parseGuid),
  doctor: required(oneOf(DOCTOR_SETTINGS)),
  privilege: checkbox,
  lifetimeSeconds: optional(wholeNumber(1, MAX_LIFETIME_SECONDS)),
  methods: severalOf(METHODS),
  networks: verbatim(parseNetworks),
  requiresSecret: checkbox,
  updatesRegistry: checkbox,
  identifierLimit: optional(wholeNumber(0, MAX_FAILURE_LIMIT)),
  addressLimit: optional(wholeNumber(0, MAX_FAILURE_LIMIT)),
};

/** An empty GUID is generated or left as it is, and an empty number means the service's default. */
export async function readApplication(response: Response): Promise<Partial<ApplicationSettings> & { name: string }> {
  const {
    lifetimeSeconds = null,
    identifierLimit = null,
    addressLimit = null,
    ...rest
  } = await readForm(response, FORM);
  return { ...rest, lifetimeSeconds, identifierLimit, addressLimit };
}
