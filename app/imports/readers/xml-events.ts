import sax from 'sax';
import { InputError } from '../../messages/errors';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';

/** Names come without their namespace prefix. */
export interface XmlHandler {
  open?(name: string, attributes: Partial<Record<string, string>>, line: number): void;
  /** `text` is what stood since the last tag. */
  close?(name: string, text: string): void;
}

const MAX_DEPTH = 100;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Parses XML as it arrives, yielding after each piece so that the caller can pass on what the handler gathered. */
export async function* parseXml(
  pieces: AsyncIterable<string>,
  format: string,
  handler: XmlHandler,
): AsyncGenerator<void> {
  const parser = sax.parser(true);
  let text = '';
  let depth = 0;
  parser.ontext = parser.oncdata = (more) => {
    text += more;
    if (text.length > LIMITS.rowLength) throw fileError.rowTooLong(parser.line + 1);
  };
  parser.onopentag = ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) throw fileError.damaged(format, `more than ${MAX_DEPTH} levels`);
    text = '';
    handler.open?.(localName(name), attributes as Record<string, string>, parser.line + 1);
  };
  parser.onclosetag = (name) => {
    depth--;
    handler.close?.(localName(name), text);
    text = '';
  };
  // The parser would neither fetch nor expand a declared entity, but a file that needs one cannot be read right.
  parser.ondoctype = () => {
    throw fileError.doctype();
  };
  parser.onerror = (error) => {
    throw fileError.damaged(format, `${error.message.split('\n')[0] ?? ''} (line ${parser.line + 1})`);
  };

  try {
    for await (const piece of pieces) yield void parser.write(piece);
    yield void parser.close();
  } catch (error) {
    throw error instanceof InputError || !(error instanceof Error) ? error : fileError.damaged(format, error.message);
  }
}

export async function parseWholeXml(pieces: AsyncIterable<string>, format: string, handler: XmlHandler): Promise<void> {
  const parsing = parseXml(pieces, format, handler);
  while (!(await parsing.next()).done);
}
