// Proposes the layout that would make our answers look like the vendor's. All of it is pure.
import { groupBy } from '../collections/group-by';
import { sameValues } from '../registry/cards/values';
import { isReservedName, namesPatient } from '../tokens/layout/check';
import { FIXED_CLAIMS, isFields, leavesOf, merged, ONLY_ITEM, PART_VALUES } from '../tokens/layout/layout';
import type { Fields, Layout, Part, Template } from '../tokens/layout/layout';
import { parsePlaceholder, type ValueName } from '../tokens/layout/values';
import type { Sample, SampledField } from './samples';

/** One field of the vendor's. Without a `template` we cannot explain it, and the proposal leaves it out. */
export interface Finding {
  path: string[];
  types: string[];
  template?: Template;
  /** It is the same in all the samples, so more varied traffic may yet show it to be a constant. */
  isSteady: boolean;
  /** The part of the samples that the template would have given, from 0 to 1. */
  share: number;
}

export interface PartProposal {
  samples: number;
  findings: Finding[];
  /** If false, too little is known, and the part stays as it is. */
  isProposed: boolean;
}

export interface Proposal {
  layout: Layout;
  parts: Record<Part, PartProposal>;
}

export const APPLICATION_CLAIM =
  /^(?:(?:auth)?_?source|app(?:lication)?|client(?:_?app(?:lication)?)?)_?(?:name|id)?$/i;
/** Many claims are blank or false, so such a match says nothing unless the claim's name points to the value too. */
const NAME_HINTS: Partial<Record<ValueName, RegExp>> = { login: /login|user_?name/i, privilege: /priv/i };
const MAX_DEPTH = 5;

const keyOf = ({ path }: Pick<Finding, 'path'>): string => JSON.stringify(path);
const escaped = (value: Template): Template =>
  JSON.parse(JSON.stringify(value), (_name, one: unknown) =>
    typeof one === 'string' ? one.replace(/^\$/, '$$$$') : one,
  ) as Template;

/** A sample, and the field that it has in one place. */
type Seen = [sample: Sample, field: SampledField | undefined];

function shareOf(placeholder: string, name: ValueName, seen: Seen[], fieldName: string): number {
  const judged = seen.filter(([sample]) => sample.known.includes(name));
  const fitting = judged.filter(([sample, field]) =>
    field ? field.fits.includes(placeholder) : placeholder === '$login:optional' && sample.blank.includes(name),
  );
  const share = fitting.length / judged.length;
  if (NAME_HINTS[name]?.test(fieldName) !== false) return share;
  const blank = fitting.filter(([sample]) => sample.blank.includes(name)).length;
  const isProven = blank < fitting.length && (name === 'login' || blank > 0);
  return isProven && share === 1 ? share : 0;
}

/** A value that is always there comes first, then a constant, and then a value that is there more often than not. */
function explain(seen: Seen[], names: readonly ValueName[], constants: Map<string, Template>): Finding {
  const fields = seen.flatMap(([, field]) => field ?? []);
  const { path = [], hash = '' } = fields[0] ?? {};
  const fieldName = path.findLast((name) => name !== ONLY_ITEM) ?? '';
  const placeholders = [...new Set(fields.flatMap(({ fits }) => fits))];
  const [best] = names
    .flatMap((name) =>
      placeholders.filter((one) => parsePlaceholder(one)?.name === name).map((one) => [one, name] as const),
    )
    .map(([template, name]) => ({ template, share: shareOf(template, name, seen, fieldName) }))
    .sort((one, other) => other.share - one.share);
  const isSteady = seen.every(([, field]) => field?.hash === hash);
  const finding = { path, isSteady, types: [...new Set(fields.map(({ type }) => type))].sort(), share: 0 };
  if (path.length > MAX_DEPTH || path.some(isReservedName)) return finding;
  if (path[0] === 'nbf')
    return finding.types.join() === 'number' ? { ...finding, template: '$begin:unix', share: 1 } : finding;
  if (best?.share === 1) return { ...finding, ...best };
  const constant = isSteady ? constants.get(hash) : undefined;
  if (constant !== undefined && !(APPLICATION_CLAIM.test(fieldName) && typeof constant === 'string'))
    return { ...finding, template: escaped(constant), share: 1 };
  return best && best.share > 0.5 ? { ...finding, ...best } : finding;
}

function findingsIn(samples: Sample[], names: readonly ValueName[], constants: Map<string, Template>): Finding[] {
  const byPlace = samples.map((sample) => [sample, new Map(sample.fields.map((one) => [keyOf(one), one]))] as const);
  const places = new Set(byPlace.flatMap(([, fields]) => [...fields.keys()]));
  return [...places]
    .map((place) =>
      explain(
        byPlace.map(([sample, fields]) => [sample, fields.get(place)]),
        names,
        constants,
      ),
    )
    .filter(({ path }) => samples[0]?.part === 'refusal' || !FIXED_CLAIMS.includes(path[0] ?? ''));
}

function withArrays(fields: Fields): Fields {
  const convert = (template: Template): Template => {
    if (!isFields(template)) return template;
    const item = template[ONLY_ITEM];
    return item === undefined ? withArrays(template) : [convert(item)];
  };
  return Object.fromEntries(Object.entries(fields).map(([name, inner]) => [name, convert(inner)]));
}

function fieldsOf(findings: Finding[]): Fields {
  const nested = (path: string[], template: Template): Fields =>
    path.reduceRight<Template>((inner, name) => ({ [name]: inner }), template) as Fields;
  const parts = findings.flatMap(({ path, template }) => (template === undefined ? [] : [nested(path, template)]));
  return withArrays(parts.reduce(merged, {}));
}

function constantsIn(samples: Sample[]): Map<string, Template> {
  const kept = samples.flatMap(({ fields }) => fields.filter(({ value }) => value !== undefined));
  return new Map(kept.map(({ hash, value }) => [hash, value ?? null]));
}

/**
 * With only doctors' tokens to go by, a constant may be in every token or in theirs alone. So it has to be the token's
 * type, or be known from patients' own tokens of the other kind.
 */
function findingsInDoctors(doctors: Sample[], part: Part, all: Sample[]): Finding[] {
  const ofPatients = constantsIn(all.filter(({ token, isDoctors }) => token && !isDoctors));
  const constants = new Map(
    [...constantsIn(all)].filter(
      ([hash, value]) => ofPatients.has(hash) || value === 'LpuToken' || value === 'CodToken',
    ),
  );
  const asDoctors = findingsIn(doctors, ['doctor', 'doctorLpu'], new Map()).filter(({ template }) => template);
  return findingsIn(doctors, PART_VALUES[part], constants).filter(
    (finding) =>
      !asDoctors.some((one) => keyOf(one) === keyOf(finding)) ||
      (finding.template !== undefined && !/user|doc/i.test(keyOf(finding))),
  );
}

/** True if a doctor's token has a field that a patient's own lacks, or fills it otherwise. */
function isAddition(finding: Finding, own: Finding | undefined, doctors: Sample[], hasPlain: boolean): boolean {
  if (!own) return true;
  if (sameValues(own.template, finding.template)) return false;
  if (!parsePlaceholder(own.template)) return hasPlain;
  const fields = doctors.flatMap((sample) => sample.fields).filter((field) => keyOf(field) === keyOf(finding));
  return finding.template !== undefined && !fields.some(({ fits }) => fits.includes(own.template as string));
}

export function propose(samples: Sample[], current: Layout): Proposal {
  const constants = constantsIn(samples);
  const of = (part: Part, isDoctors: boolean): Sample[] =>
    samples.filter((one) => one.part === part && one.isDoctors === isDoctors);

  function ofToken(part: 'lpuToken' | 'codToken'): PartProposal & { additions: Finding[] } {
    const [plain, doctors] = [of(part, false), of(part, true)];
    const findings =
      plain.length > 0 ? findingsIn(plain, PART_VALUES[part], constants) : findingsInDoctors(doctors, part, samples);
    const isProposed = namesPatient(fieldsOf(findings), part);
    const additions = findingsIn(isProposed ? doctors : [], PART_VALUES.doctor, constants).filter((finding) =>
      isAddition(
        finding,
        findings.find((own) => keyOf(own) === keyOf(finding)),
        doctors,
        plain.length > 0,
      ),
    );
    return { samples: plain.length || doctors.length, findings, isProposed, additions };
  }

  const [lpuToken, codToken] = [ofToken('lpuToken'), ofToken('codToken')];
  // One list serves both kinds of token, so an addition on which they disagree cannot be placed.
  const additions = groupBy([...lpuToken.additions, ...codToken.additions], keyOf).flatMap(([first, second]) =>
    first
      ? { ...first, template: second && !sameValues(second.template, first.template) ? undefined : first.template }
      : [],
  );
  const doctors = [
    lpuToken.isProposed ? of('lpuToken', true) : [],
    codToken.isProposed ? of('codToken', true) : [],
  ].flat();
  const refusals = findingsIn(of('refusal', false), PART_VALUES.refusal, constants);
  const parts = {
    lpuToken,
    codToken,
    doctor: { samples: doctors.length, findings: additions, isProposed: doctors.length > 0 },
    refusal: {
      samples: of('refusal', false).length,
      findings: refusals,
      isProposed: leavesOf(fieldsOf(refusals)).length > 0,
    },
  };
  const chosen = (part: Part): Fields => (parts[part].isProposed ? fieldsOf(parts[part].findings) : current[part]);
  // A patient's own constant, such as a role, must not pass to a doctor whose value we cannot explain.
  const placed = [...lpuToken.findings, ...codToken.findings]
    .filter(({ template }) => template !== undefined)
    .map(keyOf);
  const blanked = additions
    .filter((one) => one.template === undefined && placed.includes(keyOf(one)))
    .map((one) => ({ ...one, template: null }));
  const layout = {
    lpuToken: chosen('lpuToken'),
    codToken: chosen('codToken'),
    doctor: merged(fieldsOf(blanked), chosen('doctor')),
    refusal: chosen('refusal'),
  };
  return { layout, parts };
}
