import { Router } from 'express';
import type { Services } from '../../services';
import { cardActionRoutes } from './card-actions';
import { cardEditingRoutes } from './card-editing';
import { cardPage } from './card-page';
import { cardSearchPage } from './card-search';

export function cardRoutes(services: Services): Router {
  const page = cardPage(services);
  return Router()
    .get('/', cardSearchPage(services))
    .use(cardEditingRoutes(services))
    .get('/:guid', page)
    .use(cardActionRoutes(services, page));
}
