// Whose database it is. A mistyped address may well lead to another clinic's, with the same tables and account.
import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import { groupBy } from '../../collections/group-by';
import { message, type Text } from '../../messages';
import { selectCards } from '../../registry/cards/queries';
import type { LpuIndex } from '../../registry/lpus/lpu';
import { looksLikeFiller } from '../../registry/rules/numbers';
import type { HostClient } from '../clients';
import { SMALL_SAMPLE } from '../holds/extent';
import { findAtHost } from '../holds/sample';
import type { CardMapper, CheckedCard } from '../reading/mapper';

export interface TrialContext extends HostClient {
  db: Knex;
  lpus: LpuIndex;
  mapper: CardMapper;
}

/** For each of the database's cards, the hosts that have it: by its GUID, or else by a number and birthday. */
const HOSTS_WITH = `
  select distinct r.place, l.host_id as "hostId"
  from json_to_recordset(:rows) as r (place integer, guid uuid, number text, day date), lateral (
    select r.guid as card union all select card from card_numbers where (number, birthday) = (r.number, r.day) limit 20) n,
    lateral (select lpu_id from cards where guid = n.card and absent is null offset 0) c
  join lpus l on l.id = c.lpu_id`;

async function notOurCards({ db, reader, mapper }: TrialContext): Promise<Text | false> {
  const lpuIds = mapper.host.lpus.map(({ id }) => id);
  const some = db('cards').whereIn('lpu_id', lpuIds).whereNull('absent').orderByRaw('random()').limit(SMALL_SAMPLE);
  const { sought, found } = await findAtHost(
    { reader, mapper },
    await selectCards(db).whereIn('guid', some.select('guid')),
  );
  return found < sought / 2 && message('sources.warn.notOurCards', { host: mapper.host.name, sought, found });
}

async function otherHostsCards({ db, lpus, mapper }: TrialContext, cards: CheckedCard[]): Promise<Text | false> {
  const rows = cards.flatMap(({ mkab, records }, place): object[] =>
    mkab
      ? [{ place, guid: mkab }]
      : records.flatMap(({ keys, statement }) =>
          keys.numbers
            .filter((one) => !looksLikeFiller(one))
            .map((number) => ({ place, number, day: statement.birthday })),
        ),
  );
  const known = await select<{ hostId: number }>(db, HOSTS_WITH, { rows: JSON.stringify(rows) });
  const own = known.filter(({ hostId }) => hostId === mapper.host.id).length;
  const [most = []] = groupBy(known, ({ hostId }) => hostId).sort((one, other) => other.length - one.length);
  const host = most.length > Math.max(own, cards.length / 2) && lpus.hostById(most[0]?.hostId ?? 0);
  return host
    ? message('sources.warn.otherHostsCards', { host: host.name, cards: cards.length, found: most.length })
    : false;
}

/** `first` are the database's first cards. */
export async function ownerWarnings(context: TrialContext, first: CheckedCard[]): Promise<(Text | false)[]> {
  return [await notOurCards(context), await otherHostsCards(context, first)];
}
