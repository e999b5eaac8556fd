import type { Response } from 'express';
import type { ValidationChain } from 'express-validator';
import { fieldsOf } from '../../imports/columns';
import type { Job } from '../../imports/jobs/job';
import { DATE_ORDERS, type ImportOptions } from '../../imports/report';
import type { Lpu, LpuIndex } from '../../registry/lpus/lpu';
import { checkbox, knownLpu, NOT_LISTED, optional, parsed } from '../fields';
import { readForm } from '../form';

/** A column's choice is a field, this, or nothing for "as detected". */
const IGNORE = '-';
const ENCODINGS = ['utf-8', 'windows-1251', 'cp866', 'utf-16le', 'utf-16be', 'koi8-r'];

export interface OptionChoices {
  encodings: string[];
  dateOrders: typeof DATE_ORDERS;
  fields: readonly string[];
  ignore: string;
}

export function optionChoices({ kind }: Job): OptionChoices {
  return { encodings: ENCODINGS, dateOrders: DATE_ORDERS, fields: fieldsOf(kind), ignore: IGNORE };
}

/** The ЛПУ of the rows that name none, as its GUID. */
export function defaultLpu(lpus: LpuIndex): ValidationChain {
  return parsed(optional('lpu'), knownLpu(lpus))
    .bail()
    .customSanitizer((lpu: Lpu) => lpu.guid);
}

export async function readOptions(response: Response, { kind, layout }: Job, lpus: LpuIndex): Promise<ImportOptions> {
  const options = await readForm<ImportOptions>(response, [
    optional('encoding').isIn(ENCODINGS).withMessage(NOT_LISTED),
    optional('dateOrder').isIn(DATE_ORDERS).withMessage(NOT_LISTED),
    optional('sheet'),
    defaultLpu(lpus),
    checkbox('noHeader'),
    checkbox('full'),
  ]);
  const names = layout?.columns.map((_column, index) => `column${index + 1}`) ?? [];
  const choices = await readForm<Partial<Record<string, string>>>(
    response,
    names.map((name) =>
      optional(name)
        .isIn([IGNORE, ...fieldsOf(kind)])
        .withMessage(NOT_LISTED),
    ),
  );
  const chosen = names.flatMap((name, index): [number, string][] => {
    const field = choices[name];
    return field === undefined ? [] : [[index + 1, field === IGNORE ? '' : field]];
  });
  return { ...options, columns: chosen.length > 0 ? Object.fromEntries(chosen) : undefined };
}
