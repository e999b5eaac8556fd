import type { Knex } from 'knex';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { LOGS, type Log } from '../logs';
import { chainHead, type Link } from './seal';

/** The heads of both chains at some moment. Kept outside the database, it shows a tail that was later cut off. */
export type Checkpoint = Record<Log, Link>;

const FORMAT = /lpu-auth-checkpoint-1:(\d+):([\w-]*):(\d+):([\w-]*):end/;

/** One line of text, short enough to print or to put in a letter. */
export async function takeCheckpoint(db: Knex): Promise<string> {
  const heads = await Promise.all(LOGS.map((log) => chainHead(db, log)));
  return ['lpu-auth-checkpoint-1', ...heads.flatMap((head) => [head.number, head.mac]), 'end'].join(':');
}

export function parseCheckpoint(text: string): Checkpoint {
  const [, historyNumber, historyMac = '', staffNumber, staffMac = ''] = FORMAT.exec(text.replace(/[\s\0]/g, '')) ?? [];
  if (historyNumber === undefined) {
    throw new InputError(message('verify.notCheckpoint'), 'checkpoint');
  }
  return {
    issuance_history: { number: Number(historyNumber), mac: historyMac },
    staff_log: { number: Number(staffNumber), mac: staffMac },
  };
}
