import { fromBufferPromise } from 'yauzl';
import { ZipFile } from 'yazl';

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** A string is a text cell, `[number, format]` a number cell, and `{ xml }` any other. */
export function workbook(sheets, { from1904 = false, recalculate = false, merges = [] } = {}) {
  const formats = ['General'];
  function cell(value) {
    if (typeof value === 'string') return `<c t="inlineStr"><is><t>${escape(value)}</t></is></c>`;
    if (value.xml) return value.xml;
    const [number, format = 'General'] = value;
    return `<c s="${formats.push(format) - 1}"><v>${number}</v></c>`;
  }
  const each = (items, write) => items.map(write).join('');
  const names = Object.keys(sheets);
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="r"><workbookPr date1904="${from1904}"/><sheets>${each(names, (name, at) => `<sheet name="${name}" r:id="s${at}"/>`)}</sheets><calcPr fullCalcOnLoad="${recalculate}"/></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each(names, (_name, at) => `<Relationship Id="s${at}" Target="s${at}.xml"/>`)}</Relationships>`,
  };
  names.forEach((name, at) => {
    parts[`xl/s${at}.xml`] =
      `<worksheet><sheetData>${each(sheets[name], (row) => `<row>${each(row, cell)}</row>`)}</sheetData>${each(merges, (range) => `<mergeCell ref="${range}"/>`)}</worksheet>`;
  });
  const custom = each(formats, (format, at) => `<numFmt numFmtId="${200 + at}" formatCode="${format}"/>`);
  parts['xl/styles.xml'] =
    `<styleSheet><numFmts>${custom}</numFmts><cellXfs>${each(formats, (_format, at) => `<xf numFmtId="${200 + at}"/>`)}</cellXfs></styleSheet>`;
  return zip(parts);
}

export async function unzip(file) {
  const [parts, archive] = [{}, await fromBufferPromise(file)];
  for await (const entry of archive.eachEntry()) {
    parts[entry.fileName] = Buffer.concat(await (await archive.openReadStreamPromise(entry)).toArray());
  }
  return parts;
}

export async function zip(parts) {
  const file = new ZipFile();
  for (const [name, text] of Object.entries(parts)) file.addBuffer(Buffer.from(text), name);
  file.end();
  return Buffer.concat(await file.outputStream.toArray());
}
