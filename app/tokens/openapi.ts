import { MAX_VALUE_LENGTH } from '../identifiers/text';
import { answer, listOf, object, ref, refusal, STRING, UUID } from '../http/openapi';
import type { Parameter } from './request/parameters';

const DESCRIPTIONS: Record<Parameter, string> = {
  epgu: '`true` or `1` matches on several fields: names, birthday, and policy or СНИЛС.',
  mkab: "The card's GUID.",
  personguid: "The person's GUID in the regional index.",
  s_pol: "An old policy's series.",
  n_pol: "The policy's number, or the ЕНП. Needs `birthday`.",
  snils: 'Eleven digits. Needs `birthday`.',
  s_doc: "A passport's or birth certificate's series. Needs `n_doc`.",
  n_doc: "That document's number.",
  birthday: '`1983-05-02`, `02.05.1983` or `19830502`.',
  f: 'Family name; also `family`.',
  n: 'First name; also `name`.',
  p: 'Patronymic, or empty for none; also `patronymic`.',
  login: 'Goes into the token and the history as given.',
  userLpu: "The GUID of the doctor's ЛПУ. Needs `userGuid` and `login`.",
  userGuid: "The doctor's GUID. Needs `userLpu` and `login`.",
};

const TIME = { type: 'string', format: 'date-time' };
const VALUE = { type: 'string', maxLength: MAX_VALUE_LENGTH };
const BOTH_PREFIXES = [{ url: '/' }, { url: '/api/v2' }];
const CARD = object({ Lpu: UUID, Mkab: UUID });

function tokenPath(summary: string, pathParameters: object[]): object {
  const parameters = [
    ...pathParameters,
    ...Object.entries(DESCRIPTIONS).map(([name, description]) => ({ name, in: 'query', description, schema: VALUE })),
    {
      name: 'ClientApplication',
      in: 'header',
      description: "The application's GUID; `Internet` if absent.",
      schema: STRING,
    },
    { name: 'ClientSecret', in: 'header', description: 'For an application that requires its secret.', schema: STRING },
  ];
  const responses = {
    200: answer('The token. Its history row has been committed.', ref('Token')),
    400: refusal(
      '5002: the ЛПУ is missing, malformed or unknown. 4000: no complete set of parameters, or a malformed one.',
    ),
    403: refusal(
      '5096: the application is unknown or may not do this, every card that could serve is closed, or the patient is deceased.',
    ),
    404: refusal(
      "4001: nobody was found, the person has no card in the host, the data fit several people, or the person's cards conflict.",
    ),
    429: {
      ...refusal('4290: too many failed look-ups.'),
      headers: { 'Retry-After': { description: 'Seconds to wait.', schema: { type: 'integer' } } },
    },
    500: refusal('5097: the cards cannot be read, or the history cannot be written.'),
  };
  return { servers: BOTH_PREFIXES, get: { summary, parameters, responses } };
}

const oauthError = (description: string): object =>
  answer(description, object({ error: STRING }, { error_description: STRING }));

export const TOKEN_PATHS = {
  '/auth/{lpuId}/token': tokenPath('Issue a token for a card in an ЛПУ', [
    { name: 'lpuId', in: 'path', required: true, description: "The ЛПУ's GUID or МКОД.", schema: STRING },
  ]),
  '/auth/cod/token': tokenPath('Issue a ЦОД token, for a person across the region', []),
  '/auth/introspect': {
    servers: BOTH_PREFIXES,
    post: {
      summary: 'Ask whether a token is still active (RFC 7662)',
      security: [{ application: [] }],
      requestBody: {
        required: true,
        content: { 'application/x-www-form-urlencoded': { schema: object({ token: STRING }) } },
      },
      responses: {
        200: answer("The token's status.", ref('Introspection')),
        400: oauthError('There is no token in the form.'),
        401: oauthError('The application is unknown or disabled, or its secret is wrong.'),
        405: oauthError('The method is not POST.'),
        413: oauthError('The form is larger than 16 KB.'),
        415: oauthError('The form is in an unknown character set or compression.'),
        500: oauthError('The database cannot be read.'),
      },
    },
  },
  '/.well-known/jwks.json': {
    get: {
      summary: 'The public ES256 keys',
      responses: {
        200: answer('A JSON Web Key Set.', object({ keys: listOf(object({ kid: STRING, kty: STRING, alg: STRING })) })),
      },
    },
  },
};

export const TOKEN_SCHEMAS = {
  Token: {
    ...object({ token: STRING, tokenBeginLifeTime: TIME, tokenEndLifeTime: TIME }),
    additionalProperties: false,
  },
  Claims: {
    description:
      "A token's payload. The vendor's claims are inferred from its damaged sample; `iat` and those after it are ours.",
    ...object(
      {
        Patient: { oneOf: [CARD, object({ PersonGuid: UUID })] },
        TokenBeginLifeTime: TIME,
        TokenEndLifeTime: TIME,
        login: STRING,
        authSource: STRING,
        privilege: { type: 'boolean' },
        tokenType: { enum: ['LpuToken', 'CodToken'] },
        iat: { type: 'integer' },
        exp: { type: 'integer' },
        jti: UUID,
        iss: STRING,
      },
      { userLpu: UUID, userGuid: STRING },
    ),
  },
  Introspection: {
    oneOf: [
      { ...object({ active: { const: false } }), additionalProperties: false },
      { allOf: [ref('Claims'), object({ active: { const: true } }, { cards: listOf(CARD) })] },
    ],
  },
};
