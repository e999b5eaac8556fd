import { pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino';
import { errorCode, errorMessage } from '../messages/errors';

export type { Logger };

/** Lines are dropped past this, so that a stalled log reader cannot exhaust memory. */
const MAX_BUFFERED_BYTES = 16 * 1024 * 1024;
const FLUSH_EVERY_MS = 100;

/** A database error can quote a patient's number, so only the code, the stack and a message without numbers are kept. */
function describeError(error: unknown): object {
  const frames = error instanceof Error ? error.stack?.split('\n').filter((line) => line.startsWith('    at ')) : [];
  return {
    code: errorCode(error),
    message: errorMessage(error).replace(/\d(?:[ -]?\d){5,}/g, '[number]'),
    stack: frames?.join('\n'),
  };
}

/** Buffers lines for a moment. pino's own buffer blocks the exit for ever if the log's reader has gone or its disk is full. */
function standardError(): DestinationStream {
  let lines = '';
  function flush(): void {
    if (lines && process.stderr.writableLength < MAX_BUFFERED_BYTES) process.stderr.write(lines);
    lines = '';
  }
  process.stderr.on('error', () => undefined);
  process.once('exit', flush);
  return {
    write(line) {
      if (!lines) setTimeout(flush, FLUSH_EVERY_MS).unref();
      lines += line;
    },
  };
}

/** A process has one standard error, however many loggers write to it. */
let processStream: DestinationStream | undefined;

export function createLogger(level: string, stream: DestinationStream = (processStream ??= standardError())): Logger {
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
