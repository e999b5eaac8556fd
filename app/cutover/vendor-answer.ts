// Reads the vendor's reply. We know its format only from one page, so nothing here relies on a field's exact name.
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { DEFAULT_LIFETIME_SECONDS } from '../applications/application';
import { isFields, leavesOf, type Fields, type Leaf } from '../tokens/layout/layout';
import { parseTime } from '../tokens/layout/values';
import { LIMITS, VendorFailure, type VendorReply } from './vendor-client';

export interface VendorToken {
  outcome: 'issued';
  status: number;
  token: string;
  /** Empty if the token is no JWT. */
  claims: Fields;
  /** In seconds since 1970. `end` is our default lifetime away, unless `hasEnd`. */
  begin: number;
  end: number;
  hasEnd: boolean;
  /** The fields of the answer around the token. */
  body: Fields;
}

export interface VendorRefusal {
  outcome: 'refused';
  status: number;
  code: string | undefined;
  message: string | undefined;
  body: Fields;
}

export type VendorAnswer = VendorToken | VendorRefusal | { outcome: 'failed'; status: number; cause: string };

const JWT = /\b(eyJ[\w-]+)\.([\w-]+)\.[\w-]*/;
/** Those on the vendor's page, and ours, as a whole value in JSON or XML. */
const KNOWN_CODE = /[":>]\s*[A-Z]?(4000|4001|4290|5002|5096|5097)\s*["<,}\]]/;
const MAX_DEPTH = 20;

function fieldsIn(json: string): Fields {
  try {
    const parsed: unknown = JSON.parse(json.replace(/^\uFEFF/, ''));
    const isShallow = (value: unknown, depth: number): boolean =>
      typeof value !== 'object' ||
      (depth < MAX_DEPTH && Object.values(value ?? {}).every((one) => isShallow(one, depth + 1)));
    return isFields(parsed) && isShallow(parsed, 0) ? parsed : {};
  } catch {
    return {};
  }
}

/** We ask for no compression, but a server may apply it all the same. */
function textOf({ headers, body }: VendorReply): string {
  const encoding = headers['content-encoding'] ?? 'identity';
  try {
    const unpack = encoding === 'br' ? brotliDecompressSync : unzipSync;
    const bytes = encoding === 'identity' ? body : unpack(body, { maxOutputLength: LIMITS.answerBytes });
    const [, charset = 'utf-8'] = /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '') ?? [];
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return body.toString();
  }
}

/** The values whose own names fit a pattern. */
export const valuesNamed = (leaves: Leaf[], name: RegExp): unknown[] =>
  leaves.filter(([path]) => name.test(path.at(-1) ?? '')).map(([, value]) => value);

export const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

function tokenIn(text: string, body: Fields, status: number, zone: string): VendorToken | undefined {
  const named = valuesNamed(leavesOf(body), /^(?:access_?)?token$/i).find(isText);
  const jwt = /^([\w-]+)\.([\w-]+)\.[\w-]*$/.exec(named ?? '') ?? JWT.exec(named ?? text);
  const token = jwt?.[0] ?? named;
  if (token === undefined) return undefined;
  const claims = fieldsIn(Buffer.from(jwt?.[2] ?? '', 'base64url').toString());
  const leaves = [...leavesOf(body), ...leavesOf(claims)];
  const timeNamed = (...names: RegExp[]): number | undefined =>
    names.flatMap((name) => valuesNamed(leaves, name).flatMap((value) => parseTime(value, zone)?.seconds ?? []))[0];
  const begin = timeNamed(/^tokenBeginLifeTime$/i, /^(?:iat|nbf)$/) ?? Date.now() / 1000;
  const end = timeNamed(/^exp$/, /^tokenEndLifeTime$/i, /^expir|^valid_?(?:to|until)$/i);
  const hasEnd = end !== undefined;
  return {
    outcome: 'issued',
    status,
    token,
    claims,
    begin,
    end: end ?? begin + DEFAULT_LIFETIME_SECONDS,
    hasEnd,
    body,
  };
}

function refusalIn(text: string, body: Fields, status: number): VendorRefusal {
  const leaves = leavesOf(body);
  const codeNamed = (name: RegExp, form: RegExp): string | undefined =>
    valuesNamed(leaves, name)
      .flatMap((value) => (typeof value === 'number' || isText(value) ? String(value) : []))
      .find((value) => form.test(value));
  const code =
    codeNamed(/message_?code/i, /^\d{4}$/) ??
    codeNamed(/code/i, /^\d{4}$/) ??
    KNOWN_CODE.exec(text)?.[1] ??
    codeNamed(/message_?code/i, /^(?:\d{1,5}|[a-z_.-]{1,40})$/i);
  const message = valuesNamed(leaves, /^(?:error_?)?(?:message|msg|text|description|detail)$/i).find(isText);
  return { outcome: 'refused', status, code, message, body };
}

export function readVendorAnswer(reply: VendorReply | VendorFailure, zone: string): VendorAnswer {
  if (reply instanceof VendorFailure) return { outcome: 'failed', status: 500, cause: reply.reason };
  const { status } = reply;
  const text = textOf(reply);
  const body = fieldsIn(text);
  // Whatever its status, a reply that has a token in it gives that token to the caller.
  const token = status < 300 || JWT.test(text) ? tokenIn(text, body, status, zone) : undefined;
  if (token) return token;
  const refusal = refusalIn(text, body, status);
  const isRefusal = status < 300 ? refusal.code !== undefined : status >= 400 && status < 500;
  return isRefusal ? refusal : { outcome: 'failed', status, cause: 'vendor_error' };
}
