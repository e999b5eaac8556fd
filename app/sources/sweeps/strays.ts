// A row that is taken puts its card into one of the host's ЛПУ. A card whose row is rejected, held or absent would stay
// in an ЛПУ that has moved to another host, and answer there.
import { select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import { cardsByGuid } from '../../registry/cards/queries';
import { patched } from '../../registry/cards/values';
import { changeRegistry } from '../../registry/changes';
import { editCard } from '../../registry/rules/edits';
import { contentOf } from '../../registry/rules/writers';
import type { Copy } from '../copy/writing';

const CARDS_AT_ONCE = 250;

const STRAYS = `
  select guid from (
    select card from source_keys where source_id = :sourceId and problems is not null
    union select card from source_keys where source_id = :sourceId and presence = 'absent'
    union select card from held_changes where source_id = :sourceId
  ) untaken, lateral (select * from cards where guid = card offset 0) c
  where source_id = :sourceId and absent is null and (stated ->> 'lpuId')::integer <> all(:lpuIds)`;

/** Moves such cards into the source's default ЛПУ. */
export async function gatherStrays({ db, source, mapper, transact }: Copy): Promise<void> {
  const bindings = { sourceId: source.id, lpuIds: mapper.host.lpus.map(({ id }) => id) };
  const guids = (await select<{ guid: Guid }>(db, STRAYS, bindings)).map(({ guid }) => guid);
  const lpuId = mapper.lpuOf({}).id;
  for (let first = 0; first < guids.length; first += CARDS_AT_ONCE) {
    await transact((trx, options) =>
      changeRegistry(trx, options, async ({ add, context }) => {
        const cards = await cardsByGuid(trx, guids.slice(first, first + CARDS_AT_ONCE));
        const own = [...cards.values()].filter(({ sourceId }) => sourceId === source.id);
        await add(
          own.map((card) => editCard(card, contentOf(patched(card.stated, { lpuId }), card.corrections, context))),
        );
      }),
    );
  }
}
