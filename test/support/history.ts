import { randomUUID } from 'node:crypto';
import { TAGGED_COLUMNS } from '../../app/history/logs';

const BLANK = Object.fromEntries(TAGGED_COLUMNS.issuance_history.map((column) => [column, null]));

/** Records a genuine row that no request made, such as an old one. */
export function recordRow({ history }, at, fields = {}) {
  const usual = { outcome: 'issued', status: 200, token_type: 'CodToken', login: '', address: '192.0.2.1' };
  return history.recorder.record({ ...BLANK, ...usual, at: at.toISOString(), request_id: randomUUID(), ...fields });
}

export const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);

/** What a superuser can do: change the tables with their triggers off. */
export const tamper = (service, statement) => service.sql(`set session_replication_role = replica; ${statement}`);

export const findingsOf = async ({ history }, checkpoint?) =>
  (await history.verify(checkpoint)).findings.map(({ log, kind, at }) => `${log} ${kind} ${at}`);
