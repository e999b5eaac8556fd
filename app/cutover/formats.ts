// Where the vendor's tokens and refusals differ from those that we would give.
import { groupBy } from '../collections/group-by';
import { sameValues } from '../registry/cards/values';
import { signingKey, type SigningKey } from '../tokens/keys/key';
import { leavesOf, PARTS, type Layout, type Part, type Template } from '../tokens/layout/layout';
import { propose, type Finding, type Proposal } from './proposal';
import type { Sample } from './samples';

/** A field that only one side has, or that they fill differently. */
export interface FieldDifference {
  part: Part;
  name: string;
  vendor: Finding | undefined;
  ours: Template | undefined;
}

export interface Formats extends Proposal {
  /** Whether our signing key verifies the vendor's newest token. `unknown` until one has come under this key. */
  key: 'right' | 'wrong' | 'unknown';
  fields: FieldDifference[];
  lifetimes: NonNullable<NonNullable<Sample['token']>['lifetime']>[];
  /** The vendor's `iss`, if that is not ours. */
  issuer: string | undefined;
  /** The fields around the vendor's token, if they are not ours. */
  answerFields: string[] | undefined;
}

const ANSWER_FIELDS = ['token', 'tokenBeginLifeTime', 'tokenEndLifeTime'];

function differencesIn(part: Part, findings: Finding[], current: Layout): FieldDifference[] {
  const theirs = new Map(findings.map((finding) => [finding.path.join('.'), finding]));
  const ours = new Map(leavesOf(current[part]).map(([path, template]) => [path.join('.'), template]));
  return [...new Set([...theirs.keys(), ...ours.keys()])]
    .map((name) => ({ part, name, vendor: theirs.get(name), ours: ours.get(name) }))
    .filter(({ vendor, ours: own }) => vendor?.share !== 1 || !sameValues(vendor.template, own));
}

/** Pure. `samples` come oldest first. */
export function compareFormats(samples: Sample[], current: Layout, keys: SigningKey[], ourIssuer: string): Formats {
  const proposal = propose(samples, current);
  const tokens = samples.flatMap(({ token }) => token ?? []);
  const newest = tokens.at(-1);
  const lifetimes = groupBy(
    tokens.flatMap(({ lifetime }) => lifetime ?? []),
    ({ application }) => application,
  );
  const issuer = samples
    .flatMap(({ token, fields }) => (token ? fields : []))
    .findLast(({ path, value }) => path.join() === 'iss' && value)?.value;
  return {
    ...proposal,
    key:
      !newest || newest.kid !== signingKey(keys, Date.now())?.kid ? 'unknown' : newest.isVerified ? 'right' : 'wrong',
    fields: PARTS.filter((part) => proposal.parts[part].samples > 0).flatMap((part) =>
      differencesIn(part, proposal.parts[part].findings, current),
    ),
    lifetimes: lifetimes.flatMap((all) => all.slice(-1)).filter(({ vendor, ours }) => Math.abs(vendor - ours) > 1),
    issuer: typeof issuer === 'string' && issuer !== ourIssuer ? issuer : undefined,
    answerFields: newest?.answerFields.toSorted().join() === ANSWER_FIELDS.join() ? undefined : newest?.answerFields,
  };
}
