import type { Response } from 'express';
import { VERSION } from '../config/package-files';
import type { Key } from '../messages';
import { components, type Components, type Field } from './components';
import { formSummary } from './form-summary';
import { takeNotice } from './page';
import { renderTemplate } from './templates';
import { link, linkHere } from './urls';
import { viewHelpers, type ViewHelpers } from './view-helpers';

/** A message's key, or something's own name. */
export type Title = Key | { name: string };

/** What a template has beside its model. */
export type TemplateScope = ViewHelpers & Components;

export type View<Model> = (response: Response, title: Title, model: Model) => void;

function otherLanguageUrl({ req: request, locals }: Response): string {
  const lang = locals.language === 'ru' ? 'en' : 'ru';
  // The answer to a POST cannot be fetched again by a link, so the link leads to its section.
  return request.method === 'GET' ? linkHere(request, { lang }) : link(locals.sectionUrl ?? '/admin', { lang });
}

/** Pairs a template in `views` with the type of its model, and returns the function that sends it as a whole page. */
export function defineView<Model extends object = Record<string, never>>(template: string): View<Model> {
  return (response, title, model) => {
    const { app, locals } = response;
    const drawn = new Map<string, Field>();
    const helpers = viewHelpers(response);
    const scope: TemplateScope = { ...helpers, ...components(response, helpers, drawn) };
    const content = renderTemplate(app, template, { ...scope, ...model });
    response.send(
      renderTemplate(app, 'layout', {
        ...scope,
        content,
        title: typeof title === 'string' ? locals.t(title) : title.name,
        notice: takeNotice(response),
        ...formSummary(locals.t, locals.form, drawn),
        navigation: locals.navigation,
        sectionUrl: locals.sectionUrl,
        otherLanguageUrl: otherLanguageUrl(response),
        version: VERSION,
        zone: locals.clock.zone,
      }),
    );
  };
}
