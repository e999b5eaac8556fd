import { Router } from 'express';
import type { Services } from '../../../services';
import { cardActionRoutes } from './actions';
import { cardEditingRoutes } from './editing';
import { cardPage } from './page';
import { cardSearchPage } from './search';

export function cardRoutes(services: Services): Router {
  const page = cardPage(services);
  return Router()
    .get('/', cardSearchPage(services))
    .use(cardEditingRoutes(services))
    .get('/:guid', page)
    .use(cardActionRoutes(services, page));
}
