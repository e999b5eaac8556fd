import type { Response } from 'express';
import { body } from 'express-validator';
import type { HostLimit } from '../../../access/host-limit';
import {
  DOCTOR_SETTINGS,
  MAX_FAILURE_LIMIT,
  MAX_LIFETIME_SECONDS,
  METHODS,
  parseNetworks,
  type ApplicationSettings,
} from '../../../applications/application';
import { parseGuid } from '../../../identifiers/guid';
import { message } from '../../../messages';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import type { StoredValues } from '../../edit-conflicts';
import { checkbox, NOT_LISTED, optional, parsed, required, single } from '../../fields';
import { readForm } from '../../form';
import { HOSTS_FIELD, hostsText, readHosts } from '../host-limit';

const LIFETIMES = { min: 1, max: MAX_LIFETIME_SECONDS };
const LIMITS = { min: 0, max: MAX_FAILURE_LIMIT };

const FORM = [
  required('name'),
  parsed(optional('guid'), parseGuid),
  required('doctor').isIn(DOCTOR_SETTINGS).withMessage(NOT_LISTED),
  checkbox('privilege'),
  optional('lifetimeSeconds').isInt(LIFETIMES).withMessage(message('field.wholeNumber', LIFETIMES)).toInt(),
  body('methods').toArray().isIn(METHODS).withMessage(NOT_LISTED),
  parsed(single('networks').default(''), parseNetworks),
  HOSTS_FIELD,
  checkbox('requiresSecret'),
  checkbox('updatesRegistry'),
  optional('identifierLimit').isInt(LIMITS).withMessage(message('field.wholeNumber', LIMITS)).toInt(),
  optional('addressLimit').isInt(LIMITS).withMessage(message('field.wholeNumber', LIMITS)).toInt(),
];

type ApplicationForm = Partial<ApplicationSettings> & Pick<ApplicationSettings, 'name' | 'methods'>;

export function storedValues(lpus: LpuIndex, settings: Partial<ApplicationSettings>): StoredValues {
  return {
    name: settings.name,
    guid: settings.guid,
    doctor: settings.doctor,
    privilege: settings.privilege,
    lifetimeSeconds: settings.lifetimeSeconds,
    methods: settings.methods,
    networks: settings.networks?.join(', '),
    hosts: hostsText(lpus, settings.hostIds ?? null),
    requiresSecret: settings.requiresSecret,
    updatesRegistry: settings.updatesRegistry,
    identifierLimit: settings.identifierLimit,
    addressLimit: settings.addressLimit,
  };
}

/** An empty GUID is generated or left as it is, and an empty number means the service's default. */
export async function readApplication(response: Response, lpus: LpuIndex, limit: HostLimit): Promise<ApplicationForm> {
  const { hosts, ...form } = await readForm<ApplicationForm & { hosts?: string }>(response, FORM);
  return {
    ...form,
    hostIds: readHosts(lpus, hosts, limit),
    methods: METHODS.filter((method) => form.methods.includes(method)),
    lifetimeSeconds: form.lifetimeSeconds ?? null,
    identifierLimit: form.identifierLimit ?? null,
    addressLimit: form.addressLimit ?? null,
  };
}
