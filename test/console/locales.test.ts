import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { METHODS } from '../../app/applications/application';
import { STRINGS } from '../../app/console/locales';
import { STAFF_ACTIONS } from '../../app/history/staff-actions';
import { fieldsOf } from '../../app/imports/columns';
import { REASONS } from '../../app/tokens/refusals';
import { ROOT } from '../support/files';

describe("the console's strings", () => {
  it('have the same placeholders in both languages', () => {
    const placeholders = (text) => text.match(/\{\w+\}/g)?.sort();
    for (const [key, [ru, en]] of Object.entries(STRINGS)) expect(placeholders(ru), key).to.eql(placeholders(en));
  });

  it('cover every key in a template, and every reason, method, action and field', () => {
    const views = readdirSync(join(ROOT, 'views'), { recursive: true }).filter((name) => name.endsWith('.ejs'));
    const templates = views.map((name) => readFileSync(join(ROOT, 'views', name), 'utf8')).join('');
    const groups = {
      reason: REASONS,
      method: METHODS,
      action: STAFF_ACTIONS,
      card: fieldsOf('cards'),
      lpu: fieldsOf('lpus'),
    };
    const keys = [
      ...[...templates.matchAll(/\bt\('([^']+)'/g)].map(([, key]) => key),
      ...Object.entries(groups).flatMap(([group, names]) => names.map((name) => `${group}.${name}`)),
    ];
    expect(keys.filter((key) => !(key in STRINGS))).to.eql([]);
    expect(templates).not.to.match(/[а-я]/i);
  });
});
