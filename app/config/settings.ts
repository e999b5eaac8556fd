import { IANAZone } from 'luxon';
import { parseProxyNetworks, type TrustedProxies } from '../http/proxies';
import { errorMessage } from '../messages/errors';

/** Returns a setting's value, or throws what is wrong with it. It never quotes the text, which may be a secret. */
type Reader<Value> = (text: string) => Value;

interface Settings {
  /** `undefined` if the variable is unset, empty or wrong. */
  read: <Value>(name: string, reader: Reader<Value>) => Value | undefined;
  refuse: (name: string, problem: string) => void;
  /** Throws one error that lists every wrong setting, if there is any. */
  throwIfRefused: () => void;
}

export function settingsFrom(env: NodeJS.ProcessEnv): Settings {
  const problems: string[] = [];
  const refuse = (name: string, problem: string): void => void problems.push(`${name} ${problem}`);
  return {
    refuse,
    read(name, reader) {
      const text = env[name];
      try {
        return text ? reader(text) : undefined;
      } catch (error) {
        refuse(name, errorMessage(error));
        return undefined;
      }
    },
    throwIfRefused() {
      if (problems.length > 0) throw new Error(problems.join('\n'));
    },
  };
}

function checked(test: (text: string) => boolean, expected: string): Reader<string> {
  return (text) => {
    if (!test(text)) throw new Error(`must be ${expected}`);
    return text;
  };
}

export function wholeNumber(min: number, max: number): Reader<number> {
  const inRange = (text: string): boolean => /^\s*\d+\s*$/.test(text) && Number(text) >= min && Number(text) <= max;
  return (text) => Number(checked(inRange, `a whole number from ${min} to ${max}`)(text));
}

export function secret(length: number): Reader<string> {
  return checked((text) => text.length >= length, `${length} characters or more`);
}

export function oneOf(...choices: string[]): Reader<string> {
  return checked((text) => choices.includes(text), `one of ${choices.join(', ')}`);
}

export const timeZone = checked((text) => IANAZone.isValidZone(text), 'an IANA time zone, such as Asia/Yekaterinburg');

export const databaseUrl = checked(
  (text) => /^postgres(?:ql)?:\/\//.test(text),
  'a URL such as postgres://user:password@host:5432/database',
);

export function baseUrl(text: string): URL {
  const url = /^\s*https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url && url.href === url.origin + url.pathname) return url;
  throw new Error('must be an address such as https://10.0.0.5:8443, with no password and no query');
}

/** Either alphabet, padded or not. Node itself would skip a wrong character, and so make a different key. */
export function base64(text: string): Buffer {
  const unwrapped = text.replace(/\s*\n\s*/g, '').trim();
  const digits = /^([\w+/-]+)={0,2}$/.exec(unwrapped)?.[1];
  if (digits === undefined || digits.length % 4 === 1) throw new Error('must be in Base64');
  return Buffer.from(digits, 'base64');
}

/** `true` means one proxy. To trust them all would be to believe whatever the caller put first in the header. */
export function trustedProxies(text: string): TrustedProxies {
  if (/^false$/i.test(text)) return 0;
  if (/^true$/i.test(text)) return 1;
  if (/^\d+$/.test(text)) return Number(text);
  const networks = parseProxyNetworks(text);
  if (networks) return networks;
  throw new Error('must be a number of proxies, or their addresses and networks, such as loopback,10.0.0.0/8');
}

/** Origins as a browser sends them: in lower case, in Punycode and without a default port. */
export function origins(text: string): string[] {
  return (text.match(/[^\s,]+/g) ?? []).map((entry) => {
    const url = /^https?:\/\/[^*]+$/i.test(entry) && URL.canParse(entry) ? new URL(entry) : undefined;
    if (url && url.href === `${url.origin}/`) return url.origin;
    throw new Error('must be origins separated by commas, such as https://portal.example, with no path and no *');
  });
}
