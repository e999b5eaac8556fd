/** Everything that the staff log records. The names are stored, so they are never changed. */
export const STAFF_ACTIONS = [
  'session.sign_in',
  'session.refuse',
  'session.sign_out',
  'user.add',
  'user.change',
  'user.remove',
  'user.password',
  'user.totp_on',
  'user.totp_off',
  'application.add',
  'application.change',
  'application.remove',
  'application.secret_add',
  'application.secret_remove',
  'application.revoke',
  'token.revoke',
  'key.add',
  'key.withdraw',
  'key.export',
  'lpu.add',
  'lpu.change',
  'lpu.remove',
  'card.add',
  'card.change',
  'card.close',
  'card.reopen',
  'card.move',
  'card.missing',
  'card.return',
  'card.replace',
  'card.rewrite',
  'card.review',
  'card.export',
  'person.merge',
  'person.split',
  'person.undo',
  'card.view',
  'card.search',
  'card.duplicates',
  'card.explain',
  'history.search',
  'history.view',
  'history.export',
  'history.verify',
  'history.retention',
  'history.logins',
  'history.access_report',
  'import.apply',
  'import.revert',
  'import.view',
  'import.rejections',
  'source.add',
  'source.change',
  'source.remove',
  'source.try',
  'source.sweep',
  'source.accept',
  'source.view',
  'source.rejections',
  'cutover.switch',
  'cutover.view',
  'cutover.export',
  'layout.change',
  'throttle.unlock',
  'database.backup',
  'database.backup_failed',
  'database.restore',
] as const;

export type StaffAction = (typeof STAFF_ACTIONS)[number];

/** Who does something: a console user, the account that runs a command, an application, or the service itself. */
export interface Actor {
  source: 'console' | 'cli' | 'api' | 'service';
  name: string;
  address?: string;
  /** The ЛПУ to which the actor is limited. Their entries that name no ЛПУ, such as sign-ins, concern these. */
  lpuIds?: readonly number[];
}

export const THE_SERVICE: Actor = { source: 'service', name: 'lpu-auth' };

export type Value = string | number | boolean | null | readonly string[];
export type Changes = Record<string, { from: Value; to: Value }>;

export interface StaffEvent {
  action: StaffAction;
  /** What it was done to: a stable id to search by, and the name that it had then. */
  subject?: string;
  subjectName?: string;
  changes?: Changes;
  /** `cards` is for the GUIDs of the cards that a page showed. A patient's access report finds the entry by them. */
  facts?: Record<string, Value | undefined>;
  /**
   * The ЛПУ that it concerns, which decides whether an auditor who is limited to some hosts sees it. Without them
   * they are taken from the subject and `facts.cards`, or else from the actor.
   */
  lpuIds?: readonly number[];
}

/** The fields in which two states differ. A missing state stands for something just added or removed. */
export function changesBetween<Field extends string>(
  fields: readonly Field[],
  before: Partial<Record<Field, Value>> | undefined,
  after: Partial<Record<Field, Value>> | undefined,
): Changes {
  const changes: Changes = {};
  for (const field of fields) {
    const [from, to] = [before?.[field] ?? null, after?.[field] ?? null];
    if (JSON.stringify(from) !== JSON.stringify(to)) changes[field] = { from, to };
  }
  return changes;
}
