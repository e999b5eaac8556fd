import type { Command } from 'commander';
import { stringify } from 'csv-stringify/sync';
import { WHOLE_REGION } from '../access/scope';
import { EXPORT_COLUMNS, exportRows } from '../imports/cards/export-rows';
import { withServices } from './context';
import { printAll } from './output';

function exportCards(flags: { lpu?: string }): Promise<void> {
  return withServices(async ({ cards, clock, lpus, staffLog }, actor) => {
    const index = await lpus.load();
    const lpu = index.find(flags.lpu);
    if (flags.lpu !== undefined && !lpu) throw new Error(`there is no ЛПУ "${flags.lpu}"`);
    await staffLog.note(actor, { action: 'card.export', lpuIds: lpu && [lpu.id], facts: { lpu: lpu?.name } });
    const today = clock.dayOf(new Date());
    await printAll(stringify([EXPORT_COLUMNS]));
    await cards.readAll(WHOLE_REGION, lpu?.id, (some) => {
      const rows = some.flatMap((card) => exportRows(card, index, today));
      return printAll(stringify(rows, { columns: EXPORT_COLUMNS }));
    });
  });
}

export function addCardCommands(program: Command): void {
  program
    .command('cards')
    .description('read the registry')
    .command('export')
    .description('write the cards to standard output, as CSV that "import cards" reads back unchanged')
    .option('--lpu <id>', 'only the ЛПУ with this GUID or МКОД')
    .action(exportCards);
}
