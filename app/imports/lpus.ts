import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { advisoryLock } from '../../db/sql';
import { parseGuid, type Guid } from '../identifiers/guid';
import { parseMcod } from '../identifiers/mcod';
import { valid } from '../identifiers/parsed';
import { checkText } from '../identifiers/text';
import type { Remarks } from '../registry/card-checks';
import { parseLpuName, type Lpu, type LpuFields, type LpuIndex } from '../registry/lpu';
import { loadLpus, LPU_FIELDS, writeLpu } from '../registry/lpus';
import { accept, AMBIGUOUS_MCOD, lpuFinder, ZEROS_RESTORED, type LpuFinder } from './cell-values';
import type { LpuField } from './columns';
import { fileError } from './file-errors';
import { LIMITS } from './limits';
import { textOf } from './readers/table';
import type { FileRecord, Records } from './records';
import { disagreesWith, EMPTY_SUMMARY, shouldApply, type ImportRun, type Summary } from './report';

interface LpuRow extends Remarks {
  line: number;
  known: Lpu | undefined;
  /** A new ЛПУ may still lack its GUID. */
  fields: Omit<LpuFields, 'guid'> & { guid: Guid | undefined };
}

const NO_CODE = { ru: 'нужен GUID или МКОД', en: 'a GUID or a МКОД is needed' };
const MCOD_OF_ANOTHER = {
  ru: 'этот МКОД принадлежит ЛПУ с другим GUID; если GUID изменился, исправьте его в консоли',
  en: 'this МКОД belongs to an ЛПУ with another GUID; if the GUID has changed, correct it in the console',
};

function readRow({ line, values, damage }: FileRecord<LpuField>, lpus: LpuIndex, find: LpuFinder): LpuRow {
  const remarks: Remarks = { problems: [...(damage ?? [])], warnings: [] };
  const complain = (field: string, text: typeof NO_CODE): void => void remarks.problems.push({ field, text });

  const guid = accept(parseGuid(textOf(values.guid)), 'guid', remarks);
  let mcod = accept(parseMcod(textOf(values.mcod)), 'mcod', remarks);
  let byMcod = mcod && lpus.find(mcod);
  // Only a number cell, or the row's own GUID, shows that zeros were lost: as text, 500201 may be a new ЛПУ's code.
  const padded = mcod && find(values.mcod);
  if (padded === AMBIGUOUS_MCOD && typeof values.mcod === 'object' && !guid) complain('mcod', AMBIGUOUS_MCOD.text);
  const restored = valid(padded);
  if (restored?.mcod && restored !== byMcod && (guid ? guid === restored.guid : typeof values.mcod === 'object')) {
    [mcod, byMcod] = [restored.mcod, restored];
    remarks.warnings.push({ field: 'mcod', text: ZEROS_RESTORED });
  }

  const known = guid ? lpus.byGuid(guid) : byMcod;
  if (byMcod && byMcod !== known) complain('mcod', MCOD_OF_ANOTHER);
  if (!guid && !mcod && remarks.problems.length === 0) complain('mcod', NO_CODE);

  const name = values.name === undefined ? (known?.name ?? '') : textOf(values.name);
  const host = values.host === undefined ? (known?.host ?? '') : textOf(values.host);
  accept(parseLpuName(name), 'name', remarks);
  accept(checkText(host), 'host', remarks);

  const keptMcod = values.mcod === undefined ? known?.mcod : mcod;
  return {
    line,
    known,
    ...remarks,
    fields: { guid: guid ?? known?.guid, mcod: keptMcod ?? null, name, host: host || null },
  };
}

/** Marks rows that disagree about one ЛПУ, and returns the rows without their exact repeats. */
function withoutRepeats(rows: LpuRow[]): LpuRow[] {
  const firstWith = new Map<string, LpuRow>();
  return rows.filter((row) => {
    if (row.problems.length > 0) return true;
    const codes = [row.fields.guid, row.fields.mcod].filter((code) => typeof code === 'string');
    const earlier = codes.map((code) => firstWith.get(code)).find((other) => other !== undefined);
    for (const code of codes) if (!firstWith.has(code)) firstWith.set(code, row);
    if (!earlier) return true;
    const field = LPU_FIELDS.find((name) => earlier.fields[name] !== row.fields[name]);
    if (!field) return false;
    row.problems.push({ field, text: disagreesWith(earlier.line) });
    if (earlier.problems.length === 0) earlier.problems.push({ field, text: disagreesWith(row.line) });
    return true;
  });
}

/** A country has some thousands of ЛПУ, so they are simply held in memory. */
export async function importLpus(trx: Knex.Transaction, records: Records<LpuField>, run: ImportRun): Promise<Summary> {
  const { listener, options, staffLog, actor } = run;
  await advisoryLock(trx, 'lpus');
  const lpus = await loadLpus(trx);
  const find = lpuFinder(lpus);
  const all: LpuRow[] = [];
  for await (const chunk of records) {
    all.push(...chunk.map((record) => readRow(record, lpus, find)));
    if (all.length > LIMITS.lpuRows) throw fileError.tooManyLpus();
    listener.progress({ stage: 'reading', rows: all.length });
  }

  const rows = withoutRepeats(all);
  const rejected = rows.filter((row) => row.problems.length > 0);
  const good = rows.filter((row) => row.problems.length === 0);
  const warned = good.filter((row) => row.warnings.length > 0);
  const writes = good.filter(({ known, fields }) => LPU_FIELDS.some((field) => known?.[field] !== fields[field]));
  for (const { line, warnings } of warned) listener.warned({ line, remarks: warnings });
  await listener.rejected(rejected.map(({ line, problems }) => ({ line, remarks: problems })));

  const added = writes.filter((row) => !row.known).length;
  const summary = {
    ...EMPTY_SUMMARY,
    rows: all.length,
    added,
    changed: writes.length - added,
    unchanged: all.length - writes.length - rejected.length,
    rejected: rejected.length,
    warned: warned.length,
  };
  if (!shouldApply(summary, options)) return summary;

  listener.progress({ stage: 'writing', rows: all.length });
  for (const { known, fields } of writes) {
    await writeLpu(trx, staffLog, actor, known, { ...fields, guid: fields.guid ?? (randomUUID() as Guid) });
  }
  return { ...summary, applied: true };
}
