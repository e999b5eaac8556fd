import { indexBy } from '../../collections/group-by';
import { GARBLED, looksGarbled } from '../../identifiers/garbled';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { parseMcod, type Mcod } from '../../identifiers/mcod';
import { Malformed, valid } from '../../identifiers/parsed';
import { message } from '../../messages';

/** What an administrator or a file says of an ЛПУ. */
export interface LpuFields {
  guid: Guid;
  mcod: Mcod | null;
  name: string;
  /** Its host's name, or `null` for an ЛПУ that is a host of its own. */
  host: string | null;
}

export interface Lpu extends LpuFields {
  id: number;
  hostId: number;
  /** Codes that it had before, and still answers to. */
  formerMcods: readonly Mcod[];
}

export interface HostRow {
  id: number;
  name: string | null;
  last_lpu_id: number | null;
}

/** ЛПУ that share their cards. Its id outlasts a change of name and the loss of all its ЛПУ. */
export interface Host {
  id: number;
  /** For display: the name that it was given, or else that of its one ЛПУ. */
  name: string;
  givenName: string | null;
  /** Empty once the last of them has moved to another host. */
  lpus: readonly Lpu[];
  lastLpuId: number | null;
}

export interface LpuIndex {
  readonly all: readonly Lpu[];
  /** By name, with those that have no ЛПУ left. */
  readonly hosts: readonly Host[];
  /** By GUID or МКОД, present or former, in any spelling. */
  find(text: string | undefined): Lpu | undefined;
  byGuid(guid: Guid): Lpu | undefined;
  byId(id: number): Lpu | undefined;
  /** By its name in any case and spacing, by any of its ЛПУ, or as `#id`. A name that fits two hosts finds neither. */
  findHost(text: string | undefined): Host | undefined;
  /** Those given this name in any case and spacing. Only a database of the first release can have several. */
  hostsNamed(text: string): readonly Host[];
  hostById(id: number): Host | undefined;
}

export const compareNames = new Intl.Collator('ru', { numeric: true }).compare;

/** What is left of a host's name without its case and spaces. */
export function hostKey(name: string): string {
  return name
    .normalize('NFC')
    .replace(/[\s\p{Cf}]/gu, '')
    .toLowerCase();
}

export function indexLpus(all: readonly Lpu[], hostRows: readonly HostRow[]): LpuIndex {
  const byId = new Map(all.map((lpu) => [lpu.id, lpu]));
  const byCode = new Map<string, Lpu>();
  for (const lpu of all) for (const code of [lpu.guid, lpu.mcod, ...lpu.formerMcods]) if (code) byCode.set(code, lpu);
  const find = (text = ''): Lpu | undefined =>
    byCode.get(text) ?? byCode.get(valid(parseGuid(text)) ?? valid(parseMcod(text)) ?? '');

  const members = indexBy(all, (lpu) => [lpu.hostId]);
  const hosts = hostRows.map(({ id, name, last_lpu_id }): Host => ({
    id,
    name: name ?? byId.get(last_lpu_id ?? 0)?.name ?? `#${id}`,
    givenName: name,
    lpus: members.get(id) ?? [],
    lastLpuId: last_lpu_id,
  }));
  const hostsById = new Map(hosts.map((host) => [host.id, host]));
  const hostsByKey = indexBy(hosts, ({ givenName }) => (givenName === null ? [] : [hostKey(givenName)]));
  const hostsNamed = (text: string): Host[] => hostsByKey.get(hostKey(text)) ?? [];

  return {
    all,
    hosts: hosts.sort((one, other) => compareNames(one.name, other.name)),
    find,
    byGuid: (guid) => byCode.get(guid),
    byId: (id) => byId.get(id),
    findHost(text = '') {
      const named = hostsNamed(text);
      const numbered = /^#\d+$/.test(text.trim()) ? hostsById.get(Number(text.trim().slice(1))) : undefined;
      if (numbered) return numbered;
      if (named.length > 1) return named.find((host) => host.givenName === text.trim());
      return named[0] ?? hostsById.get(find(text)?.hostId ?? 0);
    },
    hostsNamed,
    hostById: (id) => hostsById.get(id),
  };
}

export function shareHost(one: Lpu, other: Lpu | undefined): boolean {
  return one.hostId === other?.hostId;
}

/** Official names run longer than any other value that we store. */
const MAX_NAME_LENGTH = 1000;
const NO_NAME = new Malformed(message('lpu.noName'));
const NAME_TOO_LONG = new Malformed(message('lpu.nameTooLong', { max: MAX_NAME_LENGTH }));

export function parseLpuName(text: string): string | Malformed {
  const name = text.trim();
  if (name.length > MAX_NAME_LENGTH) return NAME_TOO_LONG;
  return looksGarbled(name) || /\p{Cc}/u.test(name) ? new Malformed(GARBLED) : name || NO_NAME;
}
