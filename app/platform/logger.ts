import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';
import { errorCode, errorMessage } from './errors';

export type { Logger };

/** Lines are dropped past this, so that a stalled log reader cannot exhaust memory. */
const MAX_BUFFERED_BYTES = 16 * 1024 * 1024;

/** A database error can quote the value that it choked on, so only its code, blanked message and frames are kept. */
function describeError(error: unknown): object {
  const frames = error instanceof Error ? error.stack?.split('\n').filter((line) => line.startsWith('    at ')) : [];
  return {
    code: errorCode(error),
    message: errorMessage(error).replace(/\d(?:[ -]?\d){5,}/g, '[number]'),
    stack: frames?.join('\n'),
  };
}

function standardError(): DestinationStream {
  return destination({ fd: 2, sync: false, minLength: 4096, periodicFlush: 100, maxLength: MAX_BUFFERED_BYTES });
}

export function createLogger(level: string, stream: DestinationStream = standardError()): Logger {
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    stream,
  );
}
