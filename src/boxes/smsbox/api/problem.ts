// The API's errors, as RFC 9457 problems. Their `type` is about:blank, so `code` tells those of one status apart.

export const TITLES = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  500: "Internal Server Error",
  501: "Not Implemented",
  503: "Service Unavailable",
} as const;

export const STATUS_OF = {
  malformed: 400,
  unauthorized: 401,
  sending_disabled: 403,
  not_found: 404,
  method_not_allowed: 405,
  too_late: 409,
  too_large: 413,
  not_json: 415,
  invalid: 422,
  refused: 422,
  key_reused: 422,
  internal: 500,
  not_supported: 501,
  unavailable: 503,
} as const;

const HEADERS: Record<number, Record<string, string>> = {
  401: { "WWW-Authenticate": 'Basic realm="sendsms", charset="UTF-8"' },
  503: { "Retry-After": "10" },
};

export interface Fault {
  /** A JSON pointer into the request's body. */
  pointer: string;
  detail: string;
}

export class Problem extends Error {
  constructor(readonly code: keyof typeof STATUS_OF, detail: string, readonly errors?: readonly Fault[]) {
    super(detail);
  }

  /** Of a request none of which is sent. The first fault is in `detail` too, for clients that show only that. */
  static of(code: "invalid" | "refused", faults: readonly Fault[]): Problem {
    const [{ pointer, detail }] = faults, more = faults.length > 1 ? ` (and ${faults.length - 1} more)` : "";
    return new Problem(code, `${pointer && `${pointer}: `}${detail}${more}`, faults);
  }

  response(headers: Record<string, string> = {}): Response {
    const { code, message: detail, errors } = this, status = STATUS_OF[code];
    return Response.json({ type: "about:blank", title: TITLES[status], status, code, detail, errors }, {
      status,
      headers: { "Content-Type": "application/problem+json", ...HEADERS[status], ...headers },
    });
  }
}
