export const STRING = { type: 'string' };
export const UUID = { type: 'string', format: 'uuid' };

export const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
export const listOf = (items: object): object => ({ type: 'array', items });
export const json = (schema: object): object => ({ content: { 'application/json': { schema } } });
export const answer = (description: string, schema: object): object => ({ description, ...json(schema) });
export const refusal = (description: string): object => answer(description, ref('Error'));

export function object(required: Record<string, object>, optional: Record<string, object> = {}): object {
  return { type: 'object', required: Object.keys(required), properties: { ...required, ...optional } };
}

export const ERROR_SCHEMA = object({
  code: { type: 'integer', description: 'The HTTP status.' },
  message: { type: 'string', description: 'In Russian.' },
  message_code: { type: 'string', pattern: '^\\d{4}$' },
  type: { enum: ['Error', 'Validation'] },
});
