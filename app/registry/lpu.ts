import { GARBLED, looksGarbled } from '../identifiers/garbled';
import { parseGuid, type Guid } from '../identifiers/guid';
import { parseMcod, type Mcod } from '../identifiers/mcod';
import { Malformed, valid } from '../identifiers/parsed';

export interface LpuFields {
  guid: Guid;
  mcod: Mcod | null;
  name: string;
  /** `null` for an ЛПУ that is a host of its own. */
  host: string | null;
}

export interface Lpu extends LpuFields {
  id: number;
}

export interface LpuIndex {
  readonly all: readonly Lpu[];
  /** By GUID or МКОД, in any spelling. */
  find(text: string | undefined): Lpu | undefined;
  byGuid(guid: Guid): Lpu | undefined;
  byId(id: number): Lpu | undefined;
}

export function indexLpus(all: readonly Lpu[]): LpuIndex {
  const byId = new Map(all.map((lpu) => [lpu.id, lpu]));
  const byCode = new Map<string, Lpu>();
  for (const lpu of all) for (const code of [lpu.guid, lpu.mcod]) if (code) byCode.set(code, lpu);
  return {
    all,
    find: (text = '') => byCode.get(text) ?? byCode.get(valid(parseGuid(text)) ?? valid(parseMcod(text)) ?? ''),
    byGuid: (guid) => byCode.get(guid),
    byId: (id) => byId.get(id),
  };
}

export function shareHost(one: Lpu, other: Lpu | undefined): boolean {
  return one.id === other?.id || (one.host !== null && one.host === other?.host);
}

/** Official names run longer than any other value that we store. */
const MAX_NAME_LENGTH = 1000;
const NO_NAME = new Malformed({ ru: 'название обязательно', en: 'a name is required' });
const NAME_TOO_LONG = new Malformed({
  ru: `название длиннее ${MAX_NAME_LENGTH} символов`,
  en: `the name is longer than ${MAX_NAME_LENGTH} characters`,
});

export function parseLpuName(text: string): string | Malformed {
  const name = text.trim();
  if (name.length > MAX_NAME_LENGTH) return NAME_TOO_LONG;
  return looksGarbled(name) || /\p{Cc}/u.test(name) ? new Malformed(GARBLED) : name || NO_NAME;
}

/** Those with every word somewhere in their name, host or codes, listed host by host. */
export function searchLpus(lpus: LpuIndex, text: string): Lpu[] {
  const plain = (words: string): string => words.toLowerCase().replaceAll('ё', 'е');
  const words = plain(lpus.find(text)?.guid ?? text).split(/\s+/);
  const order = new Intl.Collator('ru', { numeric: true });
  return lpus.all
    .filter(({ name, host, mcod, guid }) => {
      // A short number would turn up by chance inside many GUIDs.
      const described = plain([name, host, mcod].join(' '));
      return words.every((word) => described.includes(word) || (word.length >= 8 && guid.startsWith(word)));
    })
    .sort((one, other) => order.compare(one.host ?? '', other.host ?? '') || order.compare(one.name, other.name));
}
