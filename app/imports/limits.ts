const MIB = 1024 * 1024;

/** Well above any real export: a million cards are about 160 MB of CSV, or 700 MB of unpacked XLSX. */
export const LIMITS = {
  fileBytes: 2048 * MIB,
  unpackedBytes: 1024 * MIB,
  /** A workbook's table of texts is the one part that has to be held in memory. */
  sharedTextBytes: 256 * MIB,
  archiveFiles: 20,
  archiveDepth: 2,
  /** In characters. */
  rowLength: 65_536,
  columns: 1024,
  lpuRows: 100_000,
  batchCards: 5000,
  batchBytes: 5 * MIB,
} as const;

export function isRowTooLong(text: string): boolean {
  return text.length > LIMITS.rowLength && Array.from(text).length > LIMITS.rowLength;
}

export function megabytes(bytes: number): number {
  return Math.round(bytes / MIB);
}
