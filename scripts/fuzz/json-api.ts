// What a client may post to the JSON API.
import { Problem } from "../../src/boxes/smsbox/api/problem.ts";
import { canonicalForm, readRequest } from "../../src/boxes/smsbox/api/request.ts";
import type { Target } from "./mutate.ts";

export const JSON_API: Target = {
  seeds: [
    '{"to":"+15550001","text":"Gr\\u00fc\\ud83d\\ude00","from":"4444","encoding":"ucs2","flash":true,"priority":3}',
    '{"messages":[{"to":"1","text":"a","send_at":"2030-01-31T09:00:00.5+02:00","validity_minutes":60,"account":null},' +
    '{"to":"2","text":"b","receipt":true,"callback_url":"https://a:b@[::1]:8/x?y=%20","meta_data":"?smpp?a=1"}]}',
  ],
  parse: (input) => canonicalForm(readRequest(input)),
  errors: [Problem],
};
