import type { Command } from 'commander';
import { withServices } from './context';
import { print, printMessage } from './terminal';

export function addMigrateCommand(program: Command): void {
  program
    .command('migrate')
    .description('bring the database up to date')
    .action(() =>
      withServices((_services, _actor, { database, migrated }) => {
        if (database.notice) printMessage(database.notice);
        print(migrated.length > 0 ? `Applied ${migrated.join(', ')}.` : 'The database is up to date.');
        return Promise.resolve();
      }),
    );
}
