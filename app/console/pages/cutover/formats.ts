import type { Formats } from '../../../cutover/formats';
import { hashSecret } from '../../../crypto/secrets';
import type { Services } from '../../../services';
import { layoutText } from '../../../tokens/layout/check';
import { claimsTemplate, DEFAULT_LAYOUT, fillIn, PARTS, type Layout } from '../../../tokens/layout/layout';
import { Refusal } from '../../../tokens/refusals';

export interface ShownFormats extends Formats {
  hasSamples: boolean;
  isDefault: boolean;
  /** `undefined` if it is the layout in use. `version` lets the button adopt only what was shown. */
  proposed: { text: string; version: string } | undefined;
  current: string;
  /** What the proposed layout, or else the one in use, makes of invented values. */
  samples: [part: (typeof PARTS)[number], json: string][];
}

export const versionOf = (layout: Layout): string => hashSecret(layoutText(layout));

const guid = (digit: string): string => 'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replaceAll('x', digit);

function samplesOf(layout: Layout, { clock, config }: Services): ShownFormats['samples'] {
  const begin = Math.floor(Date.now() / 1000);
  const fixed = { iat: begin, exp: begin + 600, jti: guid('f'), iss: config.jwtIssuer };
  const ofAny = { person: guid('3'), begin, end: fixed.exp, login: 'hirurg', application: 'WebMis1', privilege: false };
  const ofLpu = { ...ofAny, lpu: guid('1'), card: guid('2'), doctor: guid('4'), doctorLpu: guid('5') };
  const { code: status, message_code: code, message, type } = new Refusal('not_found').body;
  const filled = {
    lpuToken: { ...fillIn(layout.lpuToken, ofLpu, clock), ...fixed },
    codToken: { ...fillIn(layout.codToken, ofAny, clock), ...fixed },
    doctor: { ...fillIn(claimsTemplate(layout, 'LpuToken', true), ofLpu, clock), ...fixed },
    refusal: fillIn(layout.refusal, { status, code, message, type }, clock),
  };
  return PARTS.map((part) => [part, JSON.stringify(filled[part], undefined, 2)]);
}

export async function shownFormats(services: Services): Promise<ShownFormats> {
  const formats = await services.cutover.formats();
  const [text, current] = [layoutText(formats.layout), layoutText(await services.tokens.layouts.current())];
  return {
    ...formats,
    hasSamples: PARTS.some((part) => formats.parts[part].samples > 0),
    isDefault: current === layoutText(DEFAULT_LAYOUT),
    proposed: text === current ? undefined : { text, version: versionOf(formats.layout) },
    current,
    samples: samplesOf(formats.layout, services),
  };
}
