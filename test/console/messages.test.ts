import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { METHODS } from '../../app/applications/application';
import { message, MESSAGES } from '../../app/messages';
import { TOPICS } from '../../app/messages/topics';
import { STAFF_ACTIONS } from '../../app/history/staff-actions';
import { fieldsOf } from '../../app/imports/columns';
import { REASONS } from '../../app/tokens/refusals';
import { ROOT } from '../support/files';

describe('messages', () => {
  it('have the same placeholders in both languages', () => {
    const placeholders = (text) => [...new Set(text.match(/\{\w+/g))].sort();
    for (const [key, [ru, en]] of Object.entries(MESSAGES)) expect(placeholders(ru), key).to.eql(placeholders(en));
  });

  it('each have one home', () => {
    const keys = TOPICS.flatMap(Object.keys);
    expect(keys.filter((key, index) => keys.indexOf(key) !== index)).to.eql([]);
  });

  it('give three forms of a counted word in Russian, and two in English', () => {
    const formCounts = (text) => [...text.matchAll(/\{\w+\|([^}]*)\}/g)].map(([, forms]) => forms.split('|').length);
    for (const [key, [ru, en]] of Object.entries(MESSAGES)) {
      for (const count of formCounts(ru)) expect(count, key).to.equal(3);
      for (const count of formCounts(en)) expect(count, key).to.equal(2);
    }
  });

  it('make a word agree with its number', () => {
    const kept = (language) => [1, 2, 5, 11, 21, 1094].map((days) => message('retention.on', { days })[language]);
    const endings = (texts) => texts.map((text) => /\d.*\w*(?=\.$)/.exec(text)[0].replace(/\s/g, ' '));
    expect(endings(kept('ru'))).to.eql(['1 день', '2 дня', '5 дней', '11 дней', '21 день', '1 094 дня']);
    expect(endings(kept('en'))).to.eql(['1 day', '2 days', '5 days', '11 days', '21 days', '1,094 days']);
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
    expect(keys.filter((key) => !(key in MESSAGES))).to.eql([]);
    expect(templates).not.to.match(/[а-я]/i);
  });
});
