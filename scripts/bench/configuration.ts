// The configuration that both gateways get: a store, an access log, and one SMPP link with a window of 100.

export const HOST = "127.0.0.1", USER = "u", PASSWORD = "p", ADMIN_PASSWORD = "adm";

export type Ports = Record<"admin" | "box" | "sendsms" | "operator" | "application", number>;

/** From below the ephemeral range, so that no outgoing connection takes one before it is used. */
export function choosePorts(): Ports {
  let port = 10_000 + Math.floor(Math.random() * 2500);
  const next = (): number => {
    try {
      Deno.listen({ hostname: HOST, port: ++port }).close();
      return port;
    } catch (error) {
      if (error instanceof Deno.errors.AddrInUse) return next();
      throw error;
    }
  };
  return { admin: next(), box: next(), sendsms: next(), operator: next(), application: next() };
}

export const configuration = (folder: string, ports: Ports, userKeys: string[]): string =>
  `group = core
admin-interface = ${HOST}
admin-port = ${ports.admin}
admin-password = ${ADMIN_PASSWORD}
smsbox-interface = ${HOST}
smsbox-port = ${ports.box}
store-type = file
store-location = "${folder}/store"
access-log = "${folder}/access.log"
sms-resend-freq = 1
sms-outgoing-queue-limit = 10000000

group = smsc
smsc = smpp
smsc-id = op
host = ${HOST}
port = ${ports.operator}
transceiver-mode = true
smsc-username = bench
smsc-password = bench
system-type = bench
reconnect-delay = 1
max-pending-submits = 100

group = smsbox
bearerbox-host = ${HOST}
sendsms-interface = ${HOST}
sendsms-port = ${ports.sendsms}

group = sms-service
keyword = default
catch-all = true
get-url = "http://${HOST}:${ports.application}/incoming?from=%p&text=%a"

group = sendsms-user
username = ${USER}
password = ${PASSWORD}
${userKeys.join("\n")}
`;
