import type { Connections } from '../../db/connections';
import type { HistorySearch } from '../history/search';
import type { StaffLog } from '../history/staff-log';
import type { Clock } from '../time/clock';
import { createAccessReport, type AccessReport } from './access-report';
import type { Calendar } from './logins/days';
import { createLoginReport, type LoginReport } from './logins/report';
import { createLoginSummaries, type LoginSummaries } from './logins/summaries';

/** The answers that auditors come for, drawn from the history and the staff log. */
export interface Audit {
  logins: LoginReport;
  summaries: LoginSummaries;
  accessTo: AccessReport;
}

interface Dependencies {
  db: Connections;
  clock: Clock;
  config: Calendar;
  history: HistorySearch;
  staffLog: StaffLog;
}

export function createAudit({ db, clock, config, history, staffLog }: Dependencies): Audit {
  const summaries = createLoginSummaries(db, clock, config);
  return {
    logins: createLoginReport(db.console, clock, config, summaries),
    summaries,
    accessTo: createAccessReport(db.console, history, staffLog),
  };
}
