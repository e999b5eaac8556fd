import { parseNetwork } from '../http/address';
import type { HostLimit } from '../access/host-limit';
import type { Guid } from '../identifiers/guid';
import { Malformed, type Parsed } from '../identifiers/parsed';
import { checkText } from '../identifiers/text';
import { message } from '../messages';

/** The ways to identify a patient, in the order in which a request is tried for them. */
export const METHODS = ['epgu', 'mkab', 'person', 'policy', 'snils', 'passport'] as const;
export type Method = (typeof METHODS)[number];

export const DOCTOR_SETTINGS = ['never', 'allowed', 'required'] as const;
export type DoctorSetting = (typeof DOCTOR_SETTINGS)[number];

export const DEFAULT_LIFETIME_SECONDS = 600;
export const MAX_LIFETIME_SECONDS = 86_400;
export const MAX_FAILURE_LIMIT = 1_000_000_000;

/** What an administrator chooses. A `null` lifetime or limit means the service's default. */
export interface ApplicationSettings {
  name: string;
  guid: Guid;
  enabled: boolean;
  doctor: DoctorSetting;
  privilege: boolean;
  lifetimeSeconds: number | null;
  methods: Method[];
  /** Empty for any address. */
  networks: string[];
  hostIds: HostLimit;
  requiresSecret: boolean;
  updatesRegistry: boolean;
  identifierLimit: number | null;
  addressLimit: number | null;
}

export interface Application extends ApplicationSettings {
  id: number;
  /** True of `Internet`, which serves requests that name no application. */
  isDefault: boolean;
  secrets: { id: number; hash: string; createdAt: string }[];
}

export const DEFAULT_SETTINGS: Omit<ApplicationSettings, 'name' | 'guid'> = {
  enabled: true,
  doctor: 'allowed',
  privilege: false,
  lifetimeSeconds: null,
  methods: [...METHODS],
  networks: [],
  hostIds: null,
  requiresSecret: false,
  updatesRegistry: false,
  identifierLimit: null,
  addressLimit: null,
};

export function parseApplicationName(text: string): Parsed<string> {
  return checkText(text) ?? (text.trim() || undefined);
}

/** Reads a list of addresses and networks, separated by commas or white space. */
export function parseNetworks(text: string): Parsed<string[]> {
  const networks = text.split(/[\s,;]+/).filter(Boolean);
  const place = networks.findIndex((network) => !parseNetwork(network)) + 1;
  if (place === 0) return networks;
  return new Malformed(message('application.badNetwork', { place }));
}
