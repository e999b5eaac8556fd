import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { copyRows, type CopyValue } from '../../../db/copy';
import { inChunks } from '../../../db/sql';
import { KEY_FIELDS, type CardKeys } from '../../registry/card';
import { createNamesakes, type Identifiers, type Namesakes } from '../../registry/linking';
import { givenBits, merged } from './staging';

/** A known card if `line` is null, or else a row that has yet to find its person. */
interface Member extends CardKeys {
  /** The birthday and first name that it is grouped under. */
  namesakes: string;
  line: number | null;
  given: number;
  card: string | null;
  person: string;
  lpu_id: number;
}

const KEYS = KEY_FIELDS.join(', ');

const REJECT_INCOMPLETE = `
  insert into import_rejected (line, problems)
  select line, coalesce(problems, problems_if_new) from import_rows r
  where problems is not null or (problems_if_new is not null and not exists (select from cards where guid = r.mkab))`;

/**
 * A known card keeps its person unless the file names another than it did last time. So the regional index can move a
 * card, while a file that merely repeats itself does not undo a clerk's merge or split.
 */
const PLACE_NAMED = `
  insert into import_places
  select r.line, coalesce(r.mkab, moved.guid),
    case when c.guid is not null and (r.stated_person is null or r.stated_person = c.stated_person_guid) then c.person_guid
      else coalesce(moved.person_guid, m.person_guid, r.stated_person) end,
    coalesce(r.lpu_id, c.lpu_id), r.stated_person
  from import_rows r
  left join cards c on c.guid = r.mkab
  left join merged_people m on m.guid = r.stated_person
  left join (
    select distinct on (stated_person_guid, lpu_id) * from cards where stated_person_guid <> person_guid
    order by stated_person_guid, lpu_id, guid
  ) moved on r.mkab is null and moved.stated_person_guid = r.stated_person and moved.lpu_id = r.lpu_id
  where r.problems is null and (c.guid is not null or (r.stated_person is not null and r.problems_if_new is null))`;

const GATHER_LOOSE = `
  create temp table import_loose on commit drop as
  select line, given, mkab, lpu_id, birthday, ${KEYS} from import_rows r
  where problems is null and problems_if_new is null and stated_person is null
    and not exists (select from cards where guid = r.mkab)`;

/** The keys of a card and of a row that can hold the same number. */
const COMPARABLE: [stored: keyof Identifiers, given: keyof Identifiers][] = [
  ['snils_key', 'snils_key'],
  ['document_key', 'document_key'],
  ['policy_key', 'policy_key'],
  ['policy_key', 'enp_key'],
  ['enp_key', 'policy_key'],
  ['enp_key', 'enp_key'],
];

/**
 * Everyone whom a loose row might belong to. They get a table because the planner takes any union for 200 values, and
 * would then fetch a million people's cards one by one.
 */
const GATHER_PEOPLE = `
  create temp table import_people on commit drop as
  select person from import_places
  ${COMPARABLE.map(
    ([stored, given]) =>
      `union all select person_guid from cards where ${stored} in (select ${given} from import_loose)`,
  ).join('\n')}`;

/** All the cards of those people, as they will be once the file is applied. */
const GATHER_PEERS = `
  create temp table import_peers on commit drop as
  select guid as card, person_guid as person, lpu_id, birthday, ${KEYS} from cards c
  where not exists (select from import_places where card = c.guid) and person_guid in (select person from import_people)
  union all
  select p.card, p.person, p.lpu_id, coalesce(r.birthday, c.birthday), ${KEY_FIELDS.map(merged).join(', ')}
  from import_places p join import_rows r using (line) left join cards c on c.guid = p.card`;

/** Nobody is linked across birthdays or first names, so the rows can be decided one small group at a time. */
const GROUPS = `
  select concat(day - date '1900-01-01', ' ', first_name) as namesakes, line, given, card, person, lpu_id, ${KEYS}
  from (
    select known_as.birthday as day, known_as.name_key as first_name, null as line, 0 as given, card, person,
      case when peer.birthday = known_as.birthday then lpu_id end as lpu_id, ${KEY_FIELDS.map((key) => `peer.${key}`).join(', ')}
    from (select distinct person, birthday, name_key from import_peers) known_as join import_peers peer using (person)
    union all
    select birthday, name_key, line, given, mkab, null, lpu_id, ${KEYS} from import_loose
  ) members
  order by day, first_name, line nulls first, card`;

const KEY_BITS = KEY_FIELDS.map((key) => [key, givenBits(key)] as const);

/** Recognises a row from an earlier import, which may since have come to match several people. */
function isSameCard(row: Member, known: Member): boolean {
  return (
    known.lpu_id === row.lpu_id && KEY_BITS.every(([key, bits]) => (row.given & bits) === 0 || known[key] === row[key])
  );
}

function place(row: Member, namesakes: Namesakes<Member>): void {
  const same = row.card === null ? namesakes.sharing(row).find((known) => isSameCard(row, known)) : undefined;
  row.card ??= same?.card ?? null;
  // Without a first name nothing tells newborn twins apart.
  row.person = same?.person ?? (row.name_key === null ? undefined : namesakes.personOf(row)) ?? randomUUID();
}

/** Gives every good row its person, and its card if that is already plain. */
export async function placePeople(trx: Knex.Transaction): Promise<void> {
  await trx.raw(`${REJECT_INCOMPLETE}; ${PLACE_NAMED}`);
  if ((await trx.raw<{ rowCount: number }>(GATHER_LOOSE)).rowCount === 0) return;
  await trx.raw(`analyze import_places, import_loose; ${GATHER_PEOPLE}; analyze import_people`);
  await trx.raw(`${GATHER_PEERS}; analyze import_peers`);

  let group = { key: '', namesakes: createNamesakes<Member>() };
  for await (const members of inChunks<Member>(trx, GROUPS, 1000)) {
    const places: CopyValue[][] = [];
    for (const member of members) {
      if (member.namesakes !== group.key) group = { key: member.namesakes, namesakes: createNamesakes() };
      if (member.line !== null) {
        place(member, group.namesakes);
        places.push([member.line, member.card, member.person, member.lpu_id]);
      }
      group.namesakes.add(member);
    }
    await copyRows(trx, 'import_places (line, card, person, lpu_id)', [places]);
  }
}
