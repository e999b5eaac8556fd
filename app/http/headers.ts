import helmet from 'helmet';

/** Only `nosniff` matters for JSON. Helmet's other headers are for HTML pages, and would double the size of each answer. */
export const apiHeaders = helmet.xContentTypeOptions();

/** The console has no scripts at all. Requests are not upgraded, so that it works over plain HTTP inside a clinic. */
export const pageHeaders = helmet({
  contentSecurityPolicy: {
    useDefaults: false,
    directives: {
      defaultSrc: ["'none'"],
      styleSrc: ["'self'"],
      imgSrc: ["'self'"],
      formAction: ["'self'"],
      baseUri: ["'none'"],
      frameAncestors: ["'none'"],
    },
  },
  strictTransportSecurity: { includeSubDomains: false },
  xFrameOptions: { action: 'deny' },
});
