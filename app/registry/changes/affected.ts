// Reads the drafts and their related cards back in sets that can each be regrouped alone, in bounded memory. Nearly
// everything that ties cards together also gives them one birthday, so they are read a birthday at a time. The few
// that are tied across birthdays are held back until the end.
import type { Knex } from 'knex';
import { components, edgesWithin, type Edge } from '../../collections/graph';
import { indexBy } from '../../collections/group-by';
import { inChunks, select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import type { ClerkDecision } from '../rules/decisions';
import type { MemberCard } from '../rules/member';
import { MOST_BIRTHDAYS, type NumberKey } from '../rules/numbers';
import { MOST_NAMESAKES, namesakeKey } from '../rules/review';

export interface Links {
  common: ReadonlySet<NumberKey>;
  /** The numbers and person GUIDs that stand beside more than one birthday. */
  acrossBirthdays: ReadonlySet<string>;
  decisionsOf: ReadonlyMap<Guid, ClerkDecision[]>;
}

/** A card travels as a line of words, which is much quicker to read than columns. No GUID or key holds a space. */
interface AffectedRow {
  line: string;
  was: MemberCard['was'];
}

const bothTables = (columns: string): string =>
  `select ${columns} from drafts union all select ${columns} from related`;
const HELD_NUMBERS = `select unnest(numbers) as number, birthday from (${bothTables('numbers, birthday, absent')}) cards
  where absent is null`;

const NUMBERS_ACROSS_BIRTHDAYS = `
  select number, count(*) as cards from (${HELD_NUMBERS}) held group by number having min(birthday) <> max(birthday)`;

const ADD_NEWLY_COMMON = `
  insert into common_now
  select number from (${HELD_NUMBERS}) held where number in (select unnest(cast(:suspects as text[])))
  group by number having count(distinct birthday) > ${MOST_BIRTHDAYS}`;

/** The GUID that a new card has just been given can be nobody else's. */
const GUIDS_ACROSS_BIRTHDAYS = `
  select guid from (
    select unnest(own_guids || person_guid || stated_person) as guid, birthday from drafts where not is_new
    union all select unnest(own_guids || person_guid || stated_person), birthday from related
    union all select stated_person, birthday from drafts where is_new and stated_person is not null
  ) held where guid is not null group by guid having min(birthday) <> max(birthday)`;

const DECISIONS = `
  select d.id, d.kind, json_agg(json_build_object('guid', c.card, 'side', c.side, 'identity', c.identity)) as cards
  from decisions d join decision_cards c on c.decision_id = d.id
  where d.overruled_by is null and d.id in (select decision_id from decision_cards where card in (${bothTables('guid')}))
  group by d.id`;

const lineOf = (card: string, flags: string): string => `
  concat_ws(' ', ${card}.birthday, ${card}.guid, ${card}.person_guid, coalesce(${card}.stated_person::text, ''),
    array_to_string(${card}.own_guids, ','), ${card}.lpu_id, coalesce(${card}.absent, ''), ${card}.leaving, ${flags},
    coalesce(${card}.family_key, ''), coalesce(${card}.name_key, ''), coalesce(${card}.patronymic_key, ''),
    nullif(array_to_string(${card}.numbers, ' '), '')) as line`;

const byBirthday = (version: number): string => `
  select line, was from (
    select d.birthday,
      ${lineOf('d', `d.closed or d.closed_by_clerk, d.is_new, coalesce(c.conflict, ''), coalesce(c.added_in, ${version})`)},
      case when c.guid is not null then json_build_object(
        'birthday', c.birthday, 'family', c.family_key, 'name', c.name_key, 'patronymic', c.patronymic_key,
        'numbers', c.numbers, 'absent', c.absent, 'statedPerson', c.stated_person, 'ownGuids', c.own_guids
      ) end as was
    from drafts d left join cards c on c.guid = d.guid and not d.is_new
    union all
    select r.birthday, ${lineOf('r', `r.closed, false, coalesce(r.conflict, ''), r.added_in`)}, null from related r
  ) affected order by birthday`;

const NOBODY: ReadonlySet<string> = new Set();

const orNull = (word: string | undefined): string | null => (word === undefined || word === '' ? null : word);

function cardIn({ line, was }: AffectedRow): MemberCard {
  const words = line.split(' ');
  return {
    birthday: words[0],
    guid: words[1],
    person: words[2],
    statedPerson: orNull(words[3]),
    ownGuids: words[4] ? words[4].split(',') : [],
    lpuId: Number(words[5]),
    absent: orNull(words[6]),
    leaving: words[7] === 't',
    closed: words[8] === 't',
    isNew: words[9] === 't',
    conflict: orNull(words[10]),
    addedIn: Number(words[11]),
    family: orNull(words[12]),
    name: orNull(words[13]),
    patronymic: orNull(words[14]),
    numbers: words.slice(15),
    was,
  } as unknown as MemberCard;
}

/** Also completes `common_now`, which from here on holds the common numbers as they will be after the change. */
export async function findLinks(trx: Knex.Transaction): Promise<Links> {
  const readCommon = async (): Promise<Set<NumberKey>> => new Set(await trx('common_now').pluck<NumberKey[]>('number'));
  const numbers = await select<{ number: NumberKey; cards: number }>(trx, NUMBERS_ACROSS_BIRTHDAYS);
  let common = await readCommon();
  const suspects = numbers.filter(({ number, cards }) => cards > MOST_BIRTHDAYS && !common.has(number));
  if (suspects.length > 0) {
    await trx.raw(ADD_NEWLY_COMMON, { suspects: suspects.map(({ number }) => number) });
    common = await readCommon();
  }
  const guids = await select<{ guid: Guid }>(trx, GUIDS_ACROSS_BIRTHDAYS);
  return {
    common,
    acrossBirthdays: new Set([...numbers.map(({ number }) => number), ...guids.map(({ guid }) => guid)]),
    decisionsOf: indexBy(await select<ClerkDecision>(trx, DECISIONS), ({ cards }) => cards.map(({ guid }) => guid)),
  };
}

/** The names that too many of the cards have for them to be listed as namesakes. */
function crowdsAmong(cards: readonly MemberCard[]): ReadonlySet<string> {
  if (cards.length <= MOST_NAMESAKES) return NOBODY;
  const namesakes = indexBy(cards, (card) => (card.absent ? [] : [namesakeKey(card)]));
  return new Set([...namesakes].filter(([, own]) => own.length > MOST_NAMESAKES).map(([name]) => name));
}

function tiesOf(card: MemberCard, { common }: Links, crowds: ReadonlySet<string>): string[] {
  // The GUID that a new card has just been given ties it to nothing.
  const ties: string[] = card.isNew ? [] : [card.person, ...card.ownGuids];
  if (card.statedPerson) ties.push(card.statedPerson);
  if (card.absent) return ties;
  const name = namesakeKey(card);
  if (!crowds.has(name)) ties.push(name);
  for (const number of card.numbers) if (!common.has(number)) ties.push(number);
  return ties;
}

/** Yields the sets in batches. The database is free for other statements between them. */
export async function* independentSets(
  trx: Knex.Transaction,
  links: Links,
  version: number,
): AsyncGenerator<MemberCard[][]> {
  const heldBack: MemberCard[] = [];
  let sameBirthday: MemberCard[] = [];
  let sets: MemberCard[][] = [];

  function endBirthday(): void {
    const firstWith = new Map<string, MemberCard>();
    const crowds = crowdsAmong(sameBirthday);
    const edges: Edge<MemberCard>[] = [];
    const reachingOut = new Set(sameBirthday.filter((card) => links.decisionsOf.has(card.guid)));
    for (const card of sameBirthday) {
      for (const tie of tiesOf(card, links, crowds)) {
        const first = firstWith.get(tie);
        if (!first) firstWith.set(tie, card);
        else if (first !== card) edges.push([first, card]);
        if (links.acrossBirthdays.size > 0 && links.acrossBirthdays.has(tie)) reachingOut.add(card);
      }
    }
    for (const set of components(sameBirthday, edges)) {
      if (set.some((card) => reachingOut.has(card))) for (const card of set) heldBack.push(card);
      else sets.push(set);
    }
    sameBirthday = [];
  }

  for await (const rows of inChunks<AffectedRow>(trx, byBirthday(version), 1000)) {
    for (const row of rows) {
      const card = cardIn(row);
      if (card.birthday !== sameBirthday[0]?.birthday) endBirthday();
      sameBirthday.push(card);
    }
    yield sets;
    sets = [];
  }
  endBirthday();
  yield sets;

  const heldCrowds = crowdsAmong(heldBack);
  const tied = indexBy<MemberCard, unknown>(heldBack, (card) => [
    ...tiesOf(card, links, heldCrowds),
    ...(links.decisionsOf.get(card.guid) ?? []),
  ]);
  const rest = components(heldBack, edgesWithin(tied.values()));
  while (rest.length > 0) yield rest.splice(-1000);
}
