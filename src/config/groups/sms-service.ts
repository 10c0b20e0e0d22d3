// The `sms-service` group: which incoming messages a service takes, what it does with them, and how it replies.
import { flag, integer, list, regex, text, type Values, wording } from "../keys.ts";
import { layoutKeys, numberRuleKeys, prefixRegexKeys, webhookSecret } from "./smsbox.ts";

/** The keys that say what a service does. Of several, the first here counts. */
export const SERVICE_ACTIONS = ["get-url", "url", "post-url", "post-xml", "post-json", "file", "text", "exec"] as const;

export const smsServiceKeys = {
  "keyword": text(
    "The first word of the messages that it takes, in any case. `default` takes what no other service does, and " +
      "`black-list` what a service's lists kept out.",
  ),
  "aliases": list("Further keywords."),
  "keyword-regex": regex("Matched against the whole text, with regard to case. `keyword` is then only a name."),
  "catch-all": flag("Takes any number of words, not only one for each `%s` and `%S`."),
  "name": text("Names the service in logs and in `%n`. The keyword, if not set."),

  "get-url": text("The URL to fetch, with [escape codes](http.md#escape-codes)."),
  "url": text("An older name for `get-url`."),
  "post-url": text("The URL to post the message to."),
  "post-xml": text("The URL to post the message to as XML."),
  "post-json": text("The URL to post the message to [as JSON](api.md#incoming-messages)."),
  "webhook-secret": webhookSecret("[Signs](api.md#signatures) what `post-json` posts. It is unsigned if not set."),
  "file": text("The file that holds the reply."),
  "text": wording("The reply itself."),
  "exec": text("A shell command whose output is the reply."),

  "accepted-smsc": list("The only links whose messages it takes."),
  "accepted-smsc-regex": regex("Further links for `accepted-smsc`."),
  "accepted-account": list("The only accounts whose messages it takes."),
  "accepted-account-regex": regex("Further accounts for `accepted-account`."),
  ...numberRuleKeys("senders"),
  ...prefixRegexKeys,
  "allowed-receiver-prefix": list("As `allowed-prefix`, for the number that the message was sent to."),
  "allowed-receiver-prefix-regex": regex("Further numbers for `allowed-receiver-prefix`."),
  "denied-receiver-prefix": list("As `denied-prefix`, for the number that the message was sent to."),
  "denied-receiver-prefix-regex": regex("Further numbers for `denied-receiver-prefix`."),

  "send-sender": flag("Tells the application the sender, in `X-Kannel-From` or `<oa>`."),
  "strip-keyword": flag("Leaves the first word out of a posted text."),
  "alt-charset": text("The character set that the application gets coding 0 text in, and answers in if it names none."),

  "accept-x-kannel-headers": flag("Lets the application's answer set the reply's sender, coding and other options."),
  "assume-plain-text": flag("Reads an answer of type `application/octet-stream`, or of none, as text."),
  "prefix": text("With `suffix`: only what stands between the two in an HTML answer is kept."),
  "suffix": text("See `prefix`."),
  "omit-empty": flag("Sends nothing if the reply is empty."),
  "faked-sender": text("The sender of replies."),
  "forced-smsc": text("Routes replies by this id, not by the link that the message came from."),
  "default-smsc": text("Routes replies by this id if the message came from a link that has none."),
  "dlr-url": text("Gets the reports of replies, unless the answer names a URL."),
  "dlr-mask": integer("The reports wanted of replies, unless the answer asks for others.", 0, 255),
  ...layoutKeys,
};
export type SmsServiceConfig = Values<typeof smsServiceKeys>;

/** What is wrong with a group whose keys are each right. */
export function smsServiceRules(service: SmsServiceConfig): string[] {
  const errors: string[] = [];
  if (service.keyword === undefined && service["keyword-regex"] === undefined) {
    errors.push("an sms-service needs keyword or keyword-regex");
  }
  if (SERVICE_ACTIONS.every((action) => service[action] === undefined)) {
    errors.push("an sms-service needs one of get-url, post-url, post-xml, post-json, file, text and exec");
  }
  if (service["webhook-secret"] && SERVICE_ACTIONS.find((action) => service[action] !== undefined) !== "post-json") {
    errors.push("webhook-secret signs only what post-json posts");
  }
  return errors;
}
