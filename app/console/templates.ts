import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ejs from 'ejs';
import type { Application } from 'express';

let strict = false;

/**
 * Makes a template throw, with its file and line, where it would print `undefined`. Tests turn this on. In service
 * a blank cell does less harm than a failed page. `null` always prints as nothing.
 */
export function failOnMissingValues(): void {
  strict = true;
}

function escape(value: unknown): string {
  if (strict && value === undefined) throw new Error('the template printed a value that its model does not have');
  return ejs.escapeXML(value);
}

const compiled = new Map<string, ejs.TemplateFunction>();

/** Unlike `response.render`, it gives the template `data` alone, and nothing that middleware has left in `locals`. */
export function renderTemplate(app: Application, name: string, data: object): string {
  const filename = join(app.get('views') as string, `${name}.ejs`);
  const cache = app.enabled('view cache');
  const template = compiled.get(filename) ?? ejs.compile(readFileSync(filename, 'utf8'), { filename, cache, escape });
  if (cache) compiled.set(filename, template);
  return template(data);
}
