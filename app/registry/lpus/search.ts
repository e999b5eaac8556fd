import { asCyrillic } from '../../identifiers/text';
import { compareNames, hostKey, type Lpu, type LpuIndex } from './lpu';

/** Shorter beginnings of a code would turn up by chance in many. */
const SHORTEST_GUID_START = 8;
const SHORTEST_MCOD_START = 4;

const withoutLeadingZeros = (text: string): string => text.replace(/^0+(?=\d)/, '');

/** The words and numbers of a text. Quotes, dashes and `№`, also typed as `N` or `No`, only part them. */
function termsOf(text: string): string[] {
  const plain = text
    .normalize('NFC')
    .toUpperCase()
    .replace(/(?<![A-Z])N[Oº]?(?=\.?\s*\d)/g, ' ');
  const terms =
    asCyrillic(plain)
      .replaceAll('Ё', 'Е')
      .match(/\p{L}+|\d+/gu) ?? [];
  return terms.map(withoutLeadingZeros);
}

/** A word may be cut short, but a number is whole: 7 is not 17 or 70. */
function hasAll(terms: string[], wanted: string[]): boolean {
  return wanted.every((one) => terms.some((term) => (/\d/.test(one) ? term === one : term.startsWith(one))));
}

function isCodeOf({ guid, mcod, formerMcods, host }: Lpu, word: string): boolean {
  const code = withoutLeadingZeros(word.toUpperCase());
  return (
    [mcod, ...formerMcods].some((one) => one !== null && withoutLeadingZeros(one) === code) ||
    (word.length >= SHORTEST_GUID_START && guid.startsWith(word.toLowerCase())) ||
    (host !== null && hostKey(host) === hostKey(word))
  );
}

function matching(lpus: LpuIndex, text: string): Lpu[] {
  const allTerms = termsOf(text);
  // `N 7` is one word, so that its N is not looked for in the name.
  const words = text.split(/(?<!\bno?\.?)\s+/i).map((word) => ({ word, terms: termsOf(word) }));
  const byCode = lpus.find(text);
  const found = lpus.all.filter((lpu) => {
    if (lpu === byCode) return true;
    const name = termsOf(lpu.name);
    if (words.every(({ word, terms }) => hasAll(name, terms) || isCodeOf(lpu, word))) return true;
    // The host's name is tried apart, or «поликлиника 1» would find every поликлиника of the host «gp1».
    return lpu.host !== null && (hostKey(lpu.host) === hostKey(text) || hasAll(termsOf(lpu.host), allTerms));
  });
  if (found.length > 0 || text.length < SHORTEST_MCOD_START) return found;
  return lpus.all.filter(({ mcod }) => mcod?.startsWith(text));
}

/** The ЛПУ that have every word and number of `text` in their name, codes or host, listed host by host. */
export function searchLpus(lpus: LpuIndex, text: string): Lpu[] {
  return matching(lpus, text.trim()).sort(
    (one, other) => compareNames(one.host ?? '', other.host ?? '') || compareNames(one.name, other.name),
  );
}
