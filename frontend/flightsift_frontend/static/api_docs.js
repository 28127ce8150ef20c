import { PREFIX, csrfToken } from "./api.js";

SwaggerUIBundle({
  url: `${PREFIX}/openapi.json`,
  dom_id: "#swagger",
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRF-Token"] = csrfToken;
    return request;
  },
});
