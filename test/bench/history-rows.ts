import { withServices } from '../support/database';
import { LPUS } from './registry';

export const DAYS = 365;
export const LOGINS = 5000;
const ROWS_PER_INSERT = 500_000;
const SEARCHES_PER_ROW = 1 / 100;

/**
 * Every value is drawn from the row's number. A third of the rows are doctors', each of whom has 400 patients, three
 * addresses and a clinic. The rows are not tagged, so they would not verify.
 */
const rowsSql = (rows, days = DAYS) => `
  insert into issuance_history (at, request_id, jti, outcome, reason, status, token_type, method, login, login_key,
    application_id, application, lpu_id, card_guid, person_guid, doctor_guid, address, policy_masked, policy_hash, tag)
  select now() - interval '${days} days' * (1 - n::float / ${rows}), id, case when reason is null then id end,
    case when reason is null then 'issued' else 'refused' end, reason, case when reason is null then 200 else 404 end,
    'LpuToken', (array['policy', 'policy', 'policy', 'snils', 'mkab', 'epgu'])[1 + dice / 7 % 6], coalesce(login, ''), login,
    application, (array['Internet', 'WebMis1', 'WebMis2', 'Infomat'])[application], 1 + coalesce(doctor, who) % ${LPUS},
    md5('card ' || who)::uuid, md5('person ' || who)::uuid, md5(login)::uuid, '203.0.' || place % 200 || '.' || place / 200 % 250,
    '************1234', left(md5('policy ' || who), 22), left(md5(n::text), 22)
  from generate_series($1::int, $2::int) n,
    lateral (select gen_random_uuid() as id, hashint4(n) & 2147483647 as dice, hashint8(-n) & 2147483647 as other_dice offset 0) drawn,
    lateral (select case when dice / 13 % 3 = 0 then dice / 39 % ${LOGINS} end as doctor) sender,
    lateral (select (array['not_found', 'not_found', 'card_closed', 'ambiguous'])[1 + other_dice / 11 % 40] as reason,
      'doctor' || doctor as login, coalesce(doctor * 160 + other_dice % 400, other_dice) % 800000 as who,
      case when doctor is null then 1 + dice / 3 % 2 * 3 else 2 + dice / 3 % 2 end as application,
      coalesce(doctor * 3 + other_dice / 400 % 3, dice) as place) derived`;

/** Clerks' searches, each of which showed ten cards. */
const searchesSql = (count) => `
  with added as (
    insert into staff_log (at, entry_id, source, actor, actor_key, action, details, tag)
    select now() - interval '${DAYS} days' * (1 - n::float / ${count}), gen_random_uuid(), 'console', 'clerk', 'clerk', 'card.search',
      '{"facts":{"cards":' || array_to_json(array(
        select md5('card ' || (hashint4(n * 10 + place) & 2147483647) % 800000)::uuid from generate_series(0, 9) place
      )) || '}}', ''
    from generate_series(1, ${count}) n returning id
  )
  insert into staff_log_lpus select id, array[1 + id % ${LPUS}] from added`;

/** A year of requests, sealed and summed up by the real code. The indexes are built afterwards, which is far quicker. */
export async function fillHistory({ sql, env }, rows) {
  console.error(`Writing ${rows} history rows…`);
  const indexes = await sql(
    `select indexname, indexdef from pg_indexes where indexname like 'history%' and tablename = 'issuance_history'`,
  );
  for (const { indexname } of indexes) await sql(`drop index ${indexname}`);
  for (let first = 1; first <= rows; first += ROWS_PER_INSERT) {
    await sql(rowsSql(rows), [first, Math.min(rows, first + ROWS_PER_INSERT - 1)]);
  }
  for (const { indexdef } of indexes) await sql(`set maintenance_work_mem = '1GB'; ${indexdef}`);
  await sql(searchesSql(Math.ceil(rows * SEARCHES_PER_ROW)));
  await sql('analyze');
  await withServices(env, async ({ audit, history }) => {
    await history.sealer.seal();
    const started = performance.now();
    await audit.summaries.catchUp();
    console.error(`Summing them up by login took ${Math.round((performance.now() - started) / 1000)} seconds.`);
  });
}
