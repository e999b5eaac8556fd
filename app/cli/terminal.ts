import { InvalidArgumentError } from 'commander';
import { Malformed, type Parsed } from '../identifiers/parsed';
import { errorMessage } from '../messages/errors';
import { wholeNumber } from '../config/settings';

/** A result, for programs to read. */
export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Progress or a message, for a person to read. */
export function printMessage(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function printTable(headings: string[], rows: string[][]): void {
  const lines = [headings, ...rows];
  const widths = headings.map((_, column) => Math.max(...lines.map((cells) => cells[column]?.length ?? 0)));
  for (const cells of lines)
    print(
      cells
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
}

/** Makes one of our parsers into the parser of an argument or an option. */
export function argument<Value>(parse: (text: string) => Parsed<Value>): (text: string) => Value {
  return (text) => {
    const value = parse(text);
    if (value instanceof Malformed) throw new InvalidArgumentError(value.text.en);
    if (value === undefined) throw new InvalidArgumentError('it is empty');
    return value;
  };
}

export function numberArgument(min: number, max: number): (text: string) => number {
  return (text) => {
    try {
      return wholeNumber(min, max)(text);
    } catch (error) {
      throw new InvalidArgumentError(`it ${errorMessage(error)}`);
    }
  };
}
