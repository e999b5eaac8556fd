export interface SummaryState {
  id: number;
  /** What the summaries depend on. They are made anew when it changes. */
  settings: string;
  /** The history rows that have been added to them, as a multirange. */
  counted_ids: string;
  /** The days before this one have gone under retention. */
  pruned_before: string | null;
}

/** The columns that all the summaries share. The others are used by set-based SQL only. */
interface LoginAndDay {
  login_key: string;
  day: string;
}

declare module 'knex/types/tables' {
  interface Tables {
    login_summary_state: SummaryState;
    /** What a login did on a day. */
    login_days: LoginAndDay;
    /** The same for a month, under its first day, so that a long period is few rows. */
    login_months: LoginAndDay;
    /** Each patient for whom a login got a token, once a day. */
    login_visits: LoginAndDay & { person_guid: string };
    /** How many of a day's patients the login had last seen on `previous_day`. */
    login_returns: LoginAndDay & { previous_day: string; patients: number };
    /** The rules of unusual use that a login met on a day. */
    login_flags: LoginAndDay & { rule: string; figure: number; usual: number };
  }
}
