import { resolve } from 'node:path';
import type { TrustedProxies } from '../http/proxies';
import {
  base64,
  baseUrl,
  databaseUrl,
  oneOf,
  origins,
  secret,
  settingsFrom,
  timeZone,
  trustedProxies,
  wholeNumber,
} from './settings';
import { USUAL_WORKING_HOURS, workingHours, type WorkingHours } from './working-hours';

export interface Config {
  host: string;
  port: number;
  databaseUrl: string | undefined;
  dataDir: string;
  appSecret: string | undefined;
  /** The bytes of `JWT_SECRET` or `JWT_SECRET_BASE64`. */
  jwtSecret: Buffer | undefined;
  jwtIssuer: string;
  vendorUrl: URL | undefined;
  timeZone: string;
  workingHours: WorkingHours;
  trustProxy: TrustedProxies | undefined;
  corsOrigins: string[];
  throttle: { perIdentifier: number; perAddress: number };
  retentionDays: number;
  sessionIdleMinutes: number;
  metricsToken: string | undefined;
  logLevel: string;
  /** Reads the console's templates at each request, for `npm run dev`. */
  reloadTemplates: boolean;
}

/** Reads the settings, and throws one error that names every wrong one. */
export function readConfig(env: NodeJS.ProcessEnv): Config {
  const { read, refuse, throwIfRefused } = settingsFrom(env);
  const config: Config = {
    host: read('HOST', String) ?? '127.0.0.1',
    port: read('PORT', wholeNumber(0, 65_535)) ?? 3000,
    databaseUrl: read('DATABASE_URL', databaseUrl),
    dataDir: resolve(read('DATA_DIR', String) ?? 'data'),
    appSecret: read('APP_SECRET', secret(32)),
    jwtSecret: read('JWT_SECRET', (text) => Buffer.from(text)) ?? read('JWT_SECRET_BASE64', base64),
    jwtIssuer: read('JWT_ISSUER', String) ?? 'lpu-auth',
    vendorUrl: read('VENDOR_URL', baseUrl),
    timeZone: read('TIME_ZONE', timeZone) ?? 'Europe/Moscow',
    workingHours: read('WORKING_HOURS', workingHours) ?? USUAL_WORKING_HOURS,
    trustProxy: read('TRUST_PROXY', trustedProxies),
    corsOrigins: read('CORS_ORIGINS', origins) ?? [],
    throttle: {
      perIdentifier: read('THROTTLE_PER_IDENTIFIER', wholeNumber(0, 1e9)) ?? 10,
      perAddress: read('THROTTLE_PER_ADDRESS', wholeNumber(0, 1e9)) ?? 1000,
    },
    retentionDays: read('HISTORY_RETENTION_DAYS', wholeNumber(0, 36_500)) ?? 0,
    sessionIdleMinutes: read('SESSION_IDLE_MINUTES', wholeNumber(1, 1440)) ?? 30,
    metricsToken: read('METRICS_TOKEN', secret(16)),
    logLevel: read('LOG_LEVEL', oneOf('debug', 'info', 'warn', 'error', 'silent')) ?? 'info',
    reloadTemplates: env.NODE_ENV === 'development',
  };
  if (env.DATABASE_URL && !env.APP_SECRET) {
    refuse('APP_SECRET', 'is required with DATABASE_URL: 32 characters or more, the same on every node');
  }
  if (env.JWT_SECRET && env.JWT_SECRET_BASE64) refuse('JWT_SECRET_BASE64', 'cannot be set together with JWT_SECRET');
  throwIfRefused();
  return config;
}
