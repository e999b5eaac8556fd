import type { Response } from 'express';
import { fieldsOf } from '../../imports/columns';
import type { Job } from '../../imports/jobs/store';
import { DATE_ORDERS, type ImportOptions } from '../../imports/report';
import { checkbox, each, oneOf, optional, text } from '../fields';
import { readForm } from '../form';

/** A column's choice is a field, this, or nothing for "as detected". */
const IGNORE = '-';
const ENCODINGS = ['utf-8', 'windows-1251', 'cp866', 'utf-16le', 'utf-16be', 'koi8-r'];

export function optionChoices({ kind }: Job): object {
  return { encodings: ENCODINGS, dateOrders: DATE_ORDERS, fields: fieldsOf(kind), ignore: IGNORE };
}

export async function readOptions(response: Response, { kind, layout }: Job): Promise<ImportOptions> {
  const options = await readForm(response, {
    encoding: optional(oneOf(ENCODINGS)),
    dateOrder: optional(oneOf(DATE_ORDERS)),
    sheet: optional(text),
    lpu: optional(text),
    noHeader: checkbox,
  });
  const names = layout?.columns.map((_column, index) => `column${index + 1}`) ?? [];
  const choices = await readForm(response, each(names, optional(oneOf([IGNORE, ...fieldsOf(kind)]))));
  const chosen = names.flatMap((name, index): [number, string][] => {
    const field = choices[name];
    return field === undefined ? [] : [[index + 1, field === IGNORE ? '' : field]];
  });
  return { ...options, columns: chosen.length > 0 ? Object.fromEntries(chosen) : undefined };
}
