import { expect } from 'chai';
import express from 'express';
import { failOnMissingValues, renderTemplate } from '../../app/console/templates';
import { VIEWS_FOLDER } from '../../app/config/package-files';
import { checkTemplates } from '../support/template-check';

describe('templates', () => {
  it('use only names that their models have, so that a renamed field is found without opening its page', () => {
    // One field is renamed on purpose, which shows in the same run that the check sees into included templates.
    const rename = (file, text) => (file.endsWith('staff/user.ts') ? text.replace('totp_required', 'renamed') : text);
    const { templates, mistakes } = checkTemplates(rename);
    expect(templates).to.include.members(['error', 'users/list', 'history/search']);
    expect(mistakes.filter((mistake) => !mistake.includes("'totp_required'"))).to.eql([]);
    expect(mistakes).to.include("views/users/codes-tag.ejs:1: Property 'totp_required' does not exist on type 'User'.");
  });

  it('fail in tests, with their file and line, where they would print a missing value', () => {
    failOnMissingValues();
    const app = express().set('views', VIEWS_FOLDER);
    const tag = (text) => renderTemplate(app, 'partials/tag', { text, tone: 'good' });
    expect(() => tag(undefined)).to.throw(/tag\.ejs:1.*does not have/s);
    expect(tag(null)).to.contain('></span>');
  });
});
