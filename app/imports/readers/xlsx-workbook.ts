import { posix } from 'node:path';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';
import { parseWholeXml, type XmlHandler } from './xml-events';
import { asText, findFile, type Zip } from './zip';

/** The parts of a workbook that its sheets' cells refer to. */
export interface Workbook {
  sheets: { name: string; part: string }[];
  sharedTexts: string[];
  /** The number format of each cell style. */
  formats: string[];
  /** Workbooks from old Macs count their days from 1904. */
  from1904: boolean;
  /** The program that wrote the workbook asks for its formulas to be calculated when it is opened. */
  needsRecalculation: boolean;
}

export const WORKBOOK_PART = 'xl/workbook.xml';

const isTrue = (attribute: string | undefined): boolean => attribute === '1' || attribute === 'true';

/** Built-in formats have only a number. Which form of date one shows does not matter here. */
function builtInFormat(id: number): string {
  const isDate = (id >= 14 && id <= 17) || id === 22 || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return isDate ? 'yyyy-mm-dd' : 'General';
}

/** A handler that gathers the runs of a rich text, leaving out their phonetic hints, and hands it over at `element`. */
export function richText(element: string, onText: (text: string) => void): Required<XmlHandler> {
  let gathered = '';
  let phonetic = false;
  return {
    open(name) {
      phonetic ||= name === 'rPh';
    },
    close(name, text) {
      if (name === 't' && !phonetic && gathered.length <= LIMITS.rowLength) gathered += text;
      else if (name === 'rPh') phonetic = false;
      else if (name === element) {
        onText(gathered.replace(/_x([\dA-F]{4})_/gi, (_escape, hex: string) => String.fromCharCode(parseInt(hex, 16))));
        gathered = '';
      }
    },
  };
}

export async function readWorkbook(zip: Zip): Promise<Workbook> {
  const workbook: Workbook = { sheets: [], sharedTexts: [], formats: [], from1904: false, needsRecalculation: false };

  async function read(part: string, handler: XmlHandler): Promise<void> {
    const file = findFile(zip, part);
    if (!file) return;
    if (file.size > LIMITS.sharedTextBytes) throw fileError.unpacksTooLarge(LIMITS.sharedTextBytes);
    await parseWholeXml(asText(file), 'XLSX', handler);
  }

  // Parts are found by their id, or by the last word of their type.
  const parts = new Map<string | undefined, string>();
  await read('xl/_rels/workbook.xml.rels', {
    open(_name, { Id, Type, Target }) {
      if (!Target) return;
      const part = posix.resolve('/xl', Target).slice(1);
      parts.set(Id, part).set(Type?.split('/').at(-1), part);
    },
  });

  await read(WORKBOOK_PART, {
    open(name, attributes) {
      if (name === 'workbookPr') workbook.from1904 = isTrue(attributes.date1904);
      if (name === 'calcPr') workbook.needsRecalculation = isTrue(attributes.fullCalcOnLoad);
      if (name !== 'sheet' || (attributes.state ?? 'visible') !== 'visible') return;
      const part = parts.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
      if (part) workbook.sheets.push({ name: attributes.name ?? '', part });
    },
  });

  const customFormats = new Map<string | undefined, string | undefined>();
  let inCellStyles = false;
  await read(parts.get('styles') ?? 'xl/styles.xml', {
    open(name, { numFmtId, formatCode }) {
      if (name === 'numFmt') customFormats.set(numFmtId, formatCode);
      else if (name === 'cellXfs') inCellStyles = true;
      else if (name === 'xf' && inCellStyles)
        workbook.formats.push(customFormats.get(numFmtId) ?? builtInFormat(Number(numFmtId)));
    },
    close(name) {
      if (name === 'cellXfs') inCellStyles = false;
    },
  });

  await read(
    parts.get('sharedStrings') ?? 'xl/sharedStrings.xml',
    richText('si', (text) => workbook.sharedTexts.push(text)),
  );
  return workbook;
}
