import { load } from 'cheerio';

const tidy = (text) => text.replace(/\s+/g, ' ').trim();

/** The values that a browser would send for a form as it stands, with a list for a name that repeats. */
function valuesOf(form) {
  const values = {};
  for (const { name, value } of form.serializeArray()) {
    values[name] = name in values ? [values[name], value].flat() : value;
  }
  return values;
}

/** A console page as its reader sees it. `browser` follows its links and sends its forms. */
export function pageOf(response, browser?) {
  const $ = load(response.text);
  const textsOf = (selector, within?) =>
    $(selector, within)
      .toArray()
      .map((element) => tidy($(element).text()));

  function theOne(selector, label) {
    const matching = $(selector).filter((_index, element) => label === undefined || tidy($(element).text()) === label);
    if (matching.length === 0) throw new Error(`"${$('h1').text()}" has no ${selector} "${label ?? ''}"`);
    return matching.first();
  }

  /** The form with that button, or else the page's first. */
  function form(button?) {
    const element = theOne(button ? 'form button' : 'main form button', button).closest('form');
    const [action, values] = [element.attr('action'), valuesOf(element)];
    return {
      action,
      values,
      /** Sends it with some fields changed, and resolves to the page that follows. `undefined` clears a checkbox. */
      submit(changes = {}) {
        const sent = Object.entries({ ...values, ...changes }).filter(([, value]) => value !== undefined);
        return browser.send(element.attr('method') ?? 'get', action, Object.fromEntries(sent));
      },
    };
  }

  return {
    $,
    status: response.status,
    html: response.text,
    /** Where the browser has ended up. */
    path: response.req?.path,
    heading: tidy($('h1').text()),
    text: tidy($('main').clone().find('select').remove().end().find('dt, dd, th, td, li').after(' ').end().text()),
    /** The confirmation or verdict at the top. */
    notice: textsOf('[role=status] strong')[0],
    secret: textsOf('.secret')[0],
    /** The lines of the summary of errors. */
    problems: textsOf('[role=alert] li'),
    /** The error beside each field, by the field's name. */
    errors: Object.fromEntries(
      $('.field .error')
        .toArray()
        .map((error) => [error.attribs.id.replace(/-error$/, ''), tidy($(error).text())]),
    ),
    /** The page's definition list, by term. */
    facts: Object.fromEntries(
      $('main dt')
        .toArray()
        .map((term) => [tidy($(term).text()), tidy($(term).next('dd').text())]),
    ),
    texts: textsOf,

    /** A table's rows, each with its cells by their column's heading. */
    rows(selector = 'main table') {
      const table = $(selector).first();
      const headings = textsOf('thead th', table);
      return table
        .find('tr:has(td)')
        .toArray()
        .map((row) => Object.fromEntries(textsOf('th, td', row).map((cell, index) => [headings[index], cell])));
    },

    form,
    /** Fills in the form that has this button, and presses it. */
    press: (button, changes?) => form(button).submit(changes),
    hasLink: (label) => textsOf('a').includes(label),
    follow: (label) => browser.open(theOne('a', label).attr('href')),
  };
}
