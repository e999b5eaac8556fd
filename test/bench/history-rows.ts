import { withServices } from '../support/database';
import { LPUS } from './registry';

export const DAYS = 365;

/**
 * A year of requests. Every value is drawn from the row's number. The rows are not tagged, so they would not verify,
 * but they are sealed by the real sealer, which also makes the overview's counts.
 */
const rowsSql = (rows) => `
  insert into issuance_history (at, request_id, jti, outcome, reason, status, token_type, method, login, login_key,
    application_id, application, lpu_id, card_guid, person_guid, doctor_guid, address, policy_masked, policy_hash, tag)
  select now() - interval '${DAYS} days' * (1 - n::float / ${rows}), id, case when reason is null then id end,
    case when reason is null then 'issued' else 'refused' end, reason, case when reason is null then 200 else 404 end,
    'LpuToken', (array['policy', 'policy', 'policy', 'snils', 'mkab', 'epgu'])[1 + dice / 7 % 6], coalesce(login, ''), login,
    case when login is null then 1 + dice / 3 % 2 * 3 else 2 + dice / 3 % 2 end, 'Internet', 1 + who % ${LPUS}, md5('card ' || who)::uuid, md5('person ' || who)::uuid,
    md5(login)::uuid, '203.0.' || dice % 200 || '.' || dice / 200 % 250, '************1234', left(md5('policy ' || who), 22), left(md5(n::text), 22)
  from generate_series($1::int, $2::int) n,
    lateral (select gen_random_uuid() as id, hashint4(n) & 2147483647 as dice, (hashint8(-n) & 2147483647) % 800000 as who offset 0) drawn,
    lateral (select (array['not_found', 'not_found', 'card_closed', 'ambiguous'])[1 + dice / 11 % 40] as reason,
      case when dice / 13 % 3 = 0 then 'doctor' || dice / 17 % 5000 end as login) derived`;

/** The indexes are built afterwards, which takes a fraction of the time. */
export async function fillHistory({ sql, env }, rows) {
  console.error(`Writing ${rows} history rows…`);
  const indexes = await sql(
    `select indexname, indexdef from pg_indexes where indexname like 'history%' and tablename = 'issuance_history'`,
  );
  for (const { indexname } of indexes) await sql(`drop index ${indexname}`);
  for (let first = 1; first <= rows; first += 500_000)
    await sql(rowsSql(rows), [first, Math.min(rows, first + 499_999)]);
  for (const { indexdef } of indexes) await sql(`set maintenance_work_mem = '1GB'; ${indexdef}`);
  await sql('analyze');
  await withServices(env, ({ history }) => history.sealer.seal());
}
