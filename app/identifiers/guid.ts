import { message } from '../messages';
import { isEmptySeries } from './empty';
import { Malformed, type Normalised, type Parsed } from './parsed';

/** Lower case with hyphens. Version bits are not checked, since SQL Server's GUIDs do not have them. */
export type Guid = Normalised<'Guid'>;

/** A doctor's id. It is only passed on, and the vendor's own example has a short last group. */
export type UserGuid = Normalised<'UserGuid'>;

const NOT_A_GUID = new Malformed(message('parse.notAGuid'));
const GROUPS = /^([0-9a-f]{8})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{8,12})$/;
const USUAL_FORM = /^(?!0{8})[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/i;
const FULL_LENGTH = 36;

function readGroups(text: string | undefined): Parsed<string> {
  if (text === undefined || isEmptySeries(text)) return undefined;
  const value = text.trim().toLowerCase();
  const groups = GROUPS.exec(value.startsWith('{') && value.endsWith('}') ? value.slice(1, -1) : value);
  if (!groups) return NOT_A_GUID;
  const guid = groups.slice(1).join('-');
  return /[^0-]/.test(guid) ? guid : undefined;
}

export function parseGuid(text: string | undefined): Parsed<Guid> {
  // Nearly every GUID has this form, and an import reads two million.
  if (text && USUAL_FORM.test(text)) return text.toLowerCase() as Guid;
  const guid = readGroups(text);
  return typeof guid === 'string' && guid.length < FULL_LENGTH ? NOT_A_GUID : (guid as Parsed<Guid>);
}

/** A GUID of one repeated digit is a filler. Were it kept, everyone who has it would be one person. */
export function parsePersonGuid(text: string | undefined): Parsed<Guid> {
  const guid = parseGuid(text);
  return typeof guid === 'string' && /^(.)(?:\1|-)+$/.test(guid) ? undefined : guid;
}

export function parseUserGuid(text: string | undefined): Parsed<UserGuid> {
  return readGroups(text) as Parsed<UserGuid>;
}
