// The `sendsms-user` group: an account that may send by HTTP.
import { addresses, noEffect, secret, text, type Values } from "../keys.ts";
import { layoutKeys, numberRuleKeys, prefixRegexKeys, webhookSecret } from "./smsbox.ts";

export const sendsmsUserKeys = {
  "username": text("The account's user name.").required(),
  "password": secret("Its password.").required(),
  "name": text("Names the account in logs and in `%n`. The user name, if not set."),
  "user-deny-ip": addresses("Clients that may not use the account."),
  "user-allow-ip": addresses("Exceptions to `user-deny-ip`."),

  "forced-smsc": text("Takes the place of the request's `smsc`."),
  "default-smsc": text("The `smsc` of a request that has none."),
  "faked-sender": text("Takes the place of the request's `from`."),
  "default-sender": text("The `from` of a request that has none."),
  "dlr-url": text("Gets the reports of a request that asks for them, but has no `dlr-url` or `callback_url`."),
  "webhook-secret": webhookSecret("[Signs](api.md#signatures) the JSON API's callbacks. They are unsigned if not set."),

  ...layoutKeys,
  "omit-empty": noEffect("An empty sendsms text is always sent, as in Kannel."),
  ...numberRuleKeys("receivers"),
  ...prefixRegexKeys,
};
export type SendsmsUserConfig = Values<typeof sendsmsUserKeys>;
