import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import type { Command } from 'commander';
import iconv from 'iconv-lite';
import { evidentEncoding } from '../imports/readers/encoding';
import { message } from '../messages';
import { layoutText, MAX_LAYOUT_LENGTH, parseLayout } from '../tokens/layout/check';
import { DEFAULT_LAYOUT, type Layout } from '../tokens/layout/layout';
import { withServices } from './context';
import { print, printMessage } from './terminal';

const MAX_FILE_BYTES = 1024 * 1024;

/** Windows' tools save with a byte-order mark, in UTF-16, or in windows-1251. */
async function readText(file: string): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const part of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
    bytes = Buffer.concat([bytes, part]);
    if (bytes.length > MAX_FILE_BYTES) throw new Error(message('layout.tooLong', { max: MAX_LAYOUT_LENGTH }).en);
  }
  return iconv.decode(bytes, evidentEncoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1251'));
}

function setLayout(layout: Layout): Promise<void> {
  return withServices(async ({ tokens }, actor) => {
    await tokens.layouts.set(actor, layout);
    printMessage('Every node uses this layout within two seconds.');
  });
}

export function addLayoutCommands(program: Command): void {
  const group = program.command('layout').description('choose where each value goes in tokens and refusals');
  group
    .command('show')
    .description('print the layout in use')
    .action(() => withServices(async ({ tokens }) => print(layoutText(await tokens.layouts.current()))));
  group
    .command('set')
    .description('check a layout, and use it from now on')
    .argument('<file>', 'a file as "layout show" prints it, or - for standard input')
    .action(async (file: string) => setLayout(parseLayout(await readText(file))));
  group
    .command('reset')
    .description('go back to the default layout')
    .action(() => setLayout(DEFAULT_LAYOUT));
}
