import { Router } from 'express';
export function consoleRoutes(_s: unknown): Router {
  return Router();
}
