import { answer, json, listOf, object, ref, refusal, STRING } from '../http/openapi';
import { fieldsOf } from './columns';
import { LIMITS, megabytes } from './limits';
import { EMPTY_SUMMARY } from './report';

const REMARKS = listOf(
  object(
    { line: { type: 'integer', description: "The card's place in the batch, from 1." }, message: STRING },
    { field: STRING },
  ),
);
const CARDS = { ...listOf(ref('Card')), maxItems: LIMITS.batchCards };

export const REGISTRY_PATHS = {
  '/api/v2/registry/cards': {
    put: {
      summary: 'Add, change, close or reopen cards, under the rules of a registry file',
      security: [{ application: [] }],
      requestBody: {
        required: true,
        ...json({ oneOf: [object({ cards: CARDS }, { skipInvalid: { type: 'boolean' } }), CARDS] }),
      },
      responses: {
        200: answer('The batch was applied.', ref('BatchResult')),
        400: refusal('Nothing was changed. If cards were at fault, the fields of `BatchResult` are added.'),
        401: refusal('The application is unknown or disabled, or its secret is wrong.'),
        403: refusal(
          'The application may not update the registry, or (5096) a card belongs to a host that is not its own.',
        ),
        413: refusal(`The batch has more than ${LIMITS.batchCards} cards or ${megabytes(LIMITS.batchBytes)} MB.`),
        503: refusal('An import holds the registry. Nothing was changed; send the batch again.'),
      },
    },
  },
};

export const REGISTRY_SCHEMAS = {
  Card: {
    description: 'An absent field keeps its value; `null` or an empty string clears it.',
    ...object(
      {},
      Object.fromEntries(
        fieldsOf('cards').map((field) => [
          field,
          { type: [field === 'closed' ? 'boolean' : 'number', 'string', 'null'] },
        ]),
      ),
    ),
  },
  BatchResult: object({
    ...Object.fromEntries(
      Object.keys(EMPTY_SUMMARY).map((name) => [name, { type: name === 'applied' ? 'boolean' : 'integer' }]),
    ),
    errors: REMARKS,
    warnings: REMARKS,
    ignoredFields: listOf(STRING),
  }),
};
