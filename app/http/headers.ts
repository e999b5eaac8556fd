import helmet from 'helmet';

/** JSON needs only to stay JSON. Helmet's other headers govern documents, and would double the size of each answer. */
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
