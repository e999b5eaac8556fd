#!/usr/bin/env node
import { Command } from 'commander';
import { errorCode, errorMessage } from '../messages/errors';
import { VERSION } from '../config/package-files';
import { addAppCommands } from './app';
import { addBackupCommands } from './backup';
import { addCardCommands } from './cards';
import { addCutoverCommands } from './cutover';
import { addDemoCommands } from './demo-clinic';
import { addHistoryCommands } from './history';
import { addImportCommands } from './import';
import { addKeyCommands } from './key';
import { addLayoutCommands } from './layout';
import { addMigrateCommand } from './migrate';
import { addPeopleCommands } from './people';
import { addServeCommand } from './serve';
import { addSourceCommands } from './source';
import { printMessage } from './terminal';
import { addUserCommands } from './user';

const program = new Command('lpu-auth')
  .description('Issues short-lived patient tokens. Settings come from the environment; see docs/operations.md.')
  .version(VERSION)
  .showHelpAfterError('(add --help for usage)');

addServeCommand(program);
addMigrateCommand(program);
addImportCommands(program);
addCardCommands(program);
addPeopleCommands(program);
addSourceCommands(program);
addAppCommands(program);
addUserCommands(program);
addKeyCommands(program);
addCutoverCommands(program);
addLayoutCommands(program);
addHistoryCommands(program);
addBackupCommands(program);
addDemoCommands(program);

const closedPipeErrors = new WeakSet<object>();

function fail(error: unknown): never {
  // An export ends early, and well, when its reader has had enough.
  if (error instanceof Error && closedPipeErrors.has(error)) process.exit(0);
  printMessage(`lpu-auth: ${errorMessage(error)}`);
  process.exit(1);
}

// A reader such as `head` may leave early. The command still finishes, so that its exit code is true.
for (const output of [process.stdout, process.stderr]) {
  output.on('error', (error: Error) => (errorCode(error) === 'EPIPE' ? closedPipeErrors.add(error) : fail(error)));
}
program.parseAsync().catch(fail);
