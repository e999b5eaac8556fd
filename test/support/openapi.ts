import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { OPENAPI } from '../../app/openapi';

const ajv = addFormats(new Ajv({ strict: false })).addSchema(OPENAPI, 'api');

function expectToFit(value, ...pointer) {
  const escaped = pointer.map((part) => encodeURIComponent(String(part).replaceAll('/', '~1')));
  const validate = ajv.getSchema(`api#/${escaped.join('/')}`);
  expect(validate, `the document's ${pointer.join(' ')}`).to.be.a('function');
  expect(validate(value), ajv.errorsText(validate.errors)).to.equal(true);
}

/** Holds a real answer, and the claims of its token, against the OpenAPI document. */
export function expectAsDocumented({ body, status, type, request }, path) {
  expectToFit(body, 'paths', path, request.method.toLowerCase(), 'responses', status, 'content', type, 'schema');
  if (body.token) expectToFit(jwt.decode(body.token), 'components', 'schemas', 'Claims');
}
