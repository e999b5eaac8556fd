import type { Keyring } from '../crypto/keyring';
import { TAG_VERSIONS, TAGGED_COLUMNS, type Log, type TaggedRow } from './logs';

function valuesOf<Name extends Log>(log: Name, row: TaggedRow<Name>): unknown[] {
  const columns: readonly (keyof TaggedRow<Name>)[] = TAGGED_COLUMNS[log];
  return columns.map((column) => row[column]);
}

/** What a new row's tag covers: its values as a JSON array. */
export function contentsOf<Name extends Log>(log: Name, row: TaggedRow<Name>): string {
  return JSON.stringify(valuesOf(log, row));
}

/** Shows that the service wrote exactly this row. Whoever lacks `APP_SECRET` cannot make one, superuser or not. */
export function tagOf(keyring: Keyring, log: Log, contents: string, { prefix } = TAG_VERSIONS[log][0]): string {
  return prefix + keyring.mac('row', log + prefix + contents);
}

/** Checks a stored row against its tag, in the version that the tag names. */
export function isGenuine<Name extends Log>(
  keyring: Keyring,
  log: Name,
  row: TaggedRow<Name> & { tag: string },
): boolean {
  const version = TAG_VERSIONS[log].find(({ prefix }) => row.tag.startsWith(prefix));
  if (!version) return false;
  const values = valuesOf(log, row);
  const uncovered = values.splice(version.columnCount);
  return uncovered.every((value) => value === null) && row.tag === tagOf(keyring, log, JSON.stringify(values), version);
}
