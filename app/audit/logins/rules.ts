/** The numbers in the rules of unusual use, as docs/auditing.md gives them. */
export const THRESHOLDS = {
  /** A day is compared with this many days before it, */
  pastDays: 28,
  /** if the login was used on at least this many of them. */
  activeDays: 5,
  patients: 20,
  timesUsualPatients: 4,
  nightFrom: '22:00',
  nightUntil: '06:00',
  nightRequests: 5,
  refusalsInARow: 10,
} as const;

const { pastDays, activeDays, patients, timesUsualPatients, nightRequests, refusalsInARow } = THRESHOLDS;

/** Each rule is SQL over one login's day, with `past_*` from the days before it. */
const RULES = {
  many_patients: {
    holds: `past_days >= ${activeDays} and patients >= greatest(${patients}, ${timesUsualPatients} * past_patients)`,
    figure: 'patients',
    usual: 'past_patients',
  },
  new_night_work: {
    holds: `past_days >= ${activeDays} and night >= ${nightRequests} and past_night < ${nightRequests}`,
    figure: 'night',
    usual: 'past_night',
  },
  run_of_refusals: {
    holds: `longest_run >= ${refusalsInARow}`,
    figure: 'longest_run',
    usual: '0',
  },
  several_doctors: {
    holds: 'cardinality(doctors) > 1 or doctors[1] <> past_least_doctor or doctors[1] <> past_greatest_doctor',
    figure: 'cardinality(doctors)',
    usual: '0',
  },
};

export type Rule = keyof typeof RULES;

/** A rule that a login met in some period, on the day that stood out most. */
export interface Flag {
  rule: Rule;
  day: string;
  /** What the rule measures, on that day and in the login's past. */
  figure: number;
  usual: number;
}

const EACH_RULE = Object.entries(RULES)
  .map(([name, { holds, figure, usual }]) => `('${name}', ${holds}, ${figure}, (${usual})::integer)`)
  .join(', ');

/** Rows as `login_flags` holds them, for a relation shaped as `login_days`. It must include the past to compare with. */
export function flagsOf(days: string): string {
  return `
    select login_key, day, rule, figure, usual
    from (
      select login_key, day, patients, night, longest_run, doctors,
        count(*) over past as past_days,
        avg(patients) over past as past_patients,
        sum(night) over past as past_night,
        min(doctors[1]) over past as past_least_doctor,
        max(doctors[cardinality(doctors)]) over past as past_greatest_doctor
      from ${days}
      window past as (partition by login_key order by day range between '${pastDays} days' preceding and '1 day' preceding)
    ) compared
    cross join lateral (values ${EACH_RULE}) as rules (rule, holds, figure, usual)
    where holds`;
}
