import { readFileSync } from 'node:fs';
import { printTable } from '../../app/cli/terminal';

export const quantile = (values, share) => Float64Array.from(values).sort()[Math.floor((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);

/** Resident memory in MB, or 0 for an ended process or outside Linux. Running `ps` this often would slow the work. */
export function memoryOf({ child }) {
  try {
    return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
  } catch {
    return 0;
  }
}

/** Samples a program's memory until `work` ends. */
export async function watchMemory(program, work, everyMs = 250) {
  const samples = [];
  const timer = setInterval(() => samples.push(memoryOf(program)), everyMs);
  const result = await work.finally(() => clearInterval(timer));
  return { result, samples: samples.filter(Boolean) };
}

export async function timed(work) {
  const started = performance.now();
  return { result: await work(), ms: performance.now() - started };
}

export function report(title, rows) {
  const shown = (value) =>
    typeof value === 'number' ? value.toFixed(value >= 100 || Number.isInteger(value) ? 0 : 2) : value;
  console.log(`\n${title}`);
  printTable(
    Object.keys(rows[0]),
    rows.map((row) => Object.values(row).map(shown)),
  );
}
