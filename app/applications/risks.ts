import type { Application } from './application';

export type Risk =
  'passportOpen' | 'guidOpen' | 'doctorOpen' | 'privilegeOpen' | 'unthrottled' | 'longLifetime' | 'noSecret';

const LONG_LIFETIME_SECONDS = 3600;

/** The settings of an application that deserve a second look. */
export function risksOf(application: Application, defaultIdentifierLimit: number): Risk[] {
  if (!application.enabled) return [];
  const { methods, requiresSecret } = application;
  const unguarded = !requiresSecret && application.networks.length === 0;
  // Only `Internet` can be used without knowing so much as a GUID.
  const openToAll = unguarded && application.isDefault;
  const risks: Record<Risk, boolean> = {
    passportOpen: openToAll && methods.includes('passport'),
    guidOpen: openToAll && (methods.includes('mkab') || methods.includes('person')),
    doctorOpen: openToAll && application.doctor !== 'never',
    privilegeOpen: unguarded && application.privilege,
    unthrottled: (application.identifierLimit ?? defaultIdentifierLimit) === 0,
    longLifetime: (application.lifetimeSeconds ?? 0) > LONG_LIFETIME_SECONDS,
    noSecret: (requiresSecret || application.updatesRegistry) && application.secrets.length === 0,
  };
  return (Object.keys(risks) as Risk[]).filter((risk) => risks[risk]);
}
