import { select } from '../../../db/sql';
import { createBatcher } from '../../concurrency/batcher';
import type { Guid } from '../../identifiers/guid';
import type { LpuIndex } from '../../registry/lpus/lpu';
import { overlap } from '../../registry/rules/compare';
import type { ClientRegistry, HostClients } from '../clients';
import { isMostlyRejected, type Source, type SourceStatus } from '../source';
import { AGE_SECONDS } from '../status';
import { createChannel, type Channel, type ChannelDependencies } from './channel';

/** How far our copy can be trusted when the host is not asked. */
export interface CopyState {
  ageSeconds: number;
  /** It has been swept whole, and no sweep or poll has failed since. */
  complete: boolean;
  /** The last sweep did not renew it, as when it read another database. */
  isBehind: boolean;
  /** Our copy is known to be wrong about one of the cards that were asked about, in a way that bars its tokens. */
  isDisputed: boolean;
}

export type HostChannel = Omit<Channel, 'useLpus'>;

/** The token routes' way to the hosts. */
export interface LiveChecks {
  channelTo(source: Source, lpus: LpuIndex): HostChannel;
  copyState(source: Source, cards: Guid[]): Promise<CopyState>;
}

interface StateRow extends Pick<SourceStatus, 'last_sweep'> {
  id: number;
  ageSeconds: number;
  complete: boolean;
  disputed: Guid[];
}

const COPY_STATES = `
  select s.id, ${AGE_SECONDS} as "ageSeconds", t.swept_at is not null and t.error is null as complete, t.last_sweep,
    array(select card::text from held_changes where card = any(:cards) and source_id = s.id
      and harm in ('otherHuman', 'unwritten')) as disputed
  from sources s join source_status t on t.source_id = s.id where s.id = any(:ids)`;

/** The cards of a source that was removed a moment ago are like any others. */
const REMOVED: CopyState = { ageSeconds: 0, complete: true, isBehind: false, isDisputed: false };

export function createLiveChecks(clients: ClientRegistry, dependencies: ChannelDependencies): LiveChecks {
  const channels = new WeakMap<HostClients, Channel>();
  const states = createBatcher<{ id: number; cards: Guid[] }, CopyState>({
    async run(asked) {
      const bindings = { ids: asked.map(({ id }) => id), cards: asked.flatMap(({ cards }) => cards) };
      const rows = await select<StateRow>(dependencies.db.liveChecks, COPY_STATES, bindings);
      return asked.map(({ id, cards }) => {
        const row = rows.find((one) => one.id === id);
        if (!row) return REMOVED;
        const complete = row.complete && !isMostlyRejected(row.last_sweep);
        return {
          ageSeconds: row.ageSeconds,
          complete,
          isBehind: row.last_sweep?.isRenewed === false,
          isDisputed: overlap(row.disputed, cards),
        };
      });
    },
  });

  return {
    channelTo(source, lpus) {
      const own = clients.of(source);
      const channel = channels.get(own) ?? createChannel(own, lpus, dependencies);
      channels.set(own, channel);
      channel.useLpus(lpus);
      return channel;
    },
    copyState: ({ id }, cards) => states.add({ id, cards }),
  };
}
