import { parseGuid, type Guid } from '../identifiers/guid';
import { parseMcod, type Mcod } from '../identifiers/mcod';
import { valid } from '../identifiers/parsed';
import { message } from '../messages';
import type { Remarks } from '../registry/cards/checks';
import { hostKey, parseLpuName, type Lpu, type LpuFields, type LpuIndex } from '../registry/lpus/lpu';
import { doubtAbout, parseHostName } from '../registry/lpus/hosts';
import { accept, AMBIGUOUS_MCOD, ZEROS_RESTORED, type LpuFinder } from './cell-values';
import type { LpuField } from './columns';
import { textOf, type Cell } from './readers/table';
import type { FileRecord } from './records';

export interface LpuRow extends Remarks {
  line: number;
  known: Lpu | undefined;
  /** A new ЛПУ may still lack its GUID. */
  fields: Omit<LpuFields, 'guid'> & { guid: Guid | undefined };
}

function readMcod(
  cell: Cell,
  guid: Guid | undefined,
  lpus: LpuIndex,
  find: LpuFinder,
  remarks: Remarks,
): Mcod | undefined {
  const mcod = accept(parseMcod(textOf(cell)), 'mcod', remarks);
  if (mcod === undefined) return undefined;
  // Only a number cell, or the row's own GUID, shows that zeros were lost: as text, 500201 may be a new ЛПУ's code.
  const isNumberCell = typeof cell === 'object';
  const padded = find(cell);
  if (padded === AMBIGUOUS_MCOD && isNumberCell && !guid) accept(padded, 'mcod', remarks);
  const restored = valid(padded);
  if (!restored?.mcod || restored === lpus.find(mcod) || !(guid ? guid === restored.guid : isNumberCell)) return mcod;
  remarks.warnings.push({ field: 'mcod', text: ZEROS_RESTORED });
  return restored.mcod;
}

function readHost(cell: Cell, known: Lpu | undefined, lpus: LpuIndex, remarks: Remarks): string | null {
  if (cell === undefined) return known?.host ?? null;
  const name = accept(parseHostName(lpus, known, textOf(cell)), 'host', remarks) ?? null;
  const host = name === null ? undefined : lpus.findHost(name);
  const doubt = host && doubtAbout(lpus, host);
  if (doubt) remarks.warnings.push({ field: 'host', text: message(`host.doubt.${doubt}`) });
  return name;
}

/** Checks one row, and finds the ЛПУ that it is about. An absent column leaves the stored value. */
export function readLpuRow({ line, values, damage }: FileRecord<LpuField>, lpus: LpuIndex, find: LpuFinder): LpuRow {
  const remarks: Remarks = { problems: [...(damage ?? [])], warnings: [] };
  const guid = accept(parseGuid(textOf(values.guid)), 'guid', remarks);
  let mcod = readMcod(values.mcod, guid, lpus, find, remarks);
  if (!guid && !mcod && remarks.problems.length === 0)
    remarks.problems.push({ field: 'mcod', text: message('lpu.noCode') });

  const holder = mcod && lpus.find(mcod);
  let known = guid ? lpus.byGuid(guid) : holder;
  if (holder && holder.mcod !== mcod) {
    // Without a GUID, only the name tells an old list from a new ЛПУ that was given the code.
    if (!guid && (values.name === undefined || hostKey(textOf(values.name)) === hostKey(holder.name))) {
      mcod = holder.mcod ?? undefined;
      remarks.warnings.push({ field: 'mcod', text: message('lpu.mcodIsFormer') });
    } else if (guid !== holder.guid) {
      if (!guid) known = undefined;
      remarks.warnings.push({ field: 'mcod', text: message('lpu.mcodTakenFrom', { name: holder.name }) });
    }
  }

  const name = values.name === undefined ? (known?.name ?? '') : textOf(values.name);
  accept(parseLpuName(name), 'name', remarks);
  const fields = {
    guid: guid ?? known?.guid,
    mcod: (values.mcod === undefined ? known?.mcod : mcod) ?? null,
    name,
    host: readHost(values.host, known, lpus, remarks),
  };
  return { line, known, fields, ...remarks };
}
