import { select } from '../../../db/sql';
import { createBatcher } from '../../concurrency/batcher';
import type { LpuIndex } from '../../registry/lpus/lpu';
import type { ClientRegistry, HostClients } from '../clients';
import type { Source } from '../source';
import { AGE_SECONDS } from '../status';
import { createChannel, type Channel, type ChannelDependencies } from './channel';

/** How far our copy can be trusted when the host is not asked. */
export interface CopyState {
  ageSeconds: number;
  /** It has been swept whole, and no sweep or poll has failed since. */
  complete: boolean;
}

/** The token routes' way to the hosts. */
export interface LiveChecks {
  channelTo(source: Source, lpus: LpuIndex): Pick<Channel, 'compare' | 'apply'>;
  copyState(source: Source): Promise<CopyState>;
}

const COPY_STATES = `
  select s.id, ${AGE_SECONDS} as "ageSeconds", t.swept_at is not null and t.error is null as complete
  from sources s join source_status t on t.source_id = s.id where s.id = any(:ids)`;

/** The cards of a source that was removed a moment ago are like any others. */
const REMOVED: CopyState = { ageSeconds: 0, complete: true };

export function createLiveChecks(clients: ClientRegistry, dependencies: ChannelDependencies): LiveChecks {
  const channels = new WeakMap<HostClients, Channel>();
  const states = createBatcher<number, CopyState>({
    async run(ids) {
      const rows = await select<CopyState & { id: number }>(dependencies.db.liveChecks, COPY_STATES, { ids });
      return ids.map((id) => rows.find((row) => row.id === id) ?? REMOVED);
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
    copyState: (source) => states.add(source.id),
  };
}
