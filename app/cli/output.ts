import { once } from 'node:events';

/** Writes part of a long result, and resolves when its reader is ready for more. */
export async function printAll(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}
