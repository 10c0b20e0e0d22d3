import assert from "node:assert/strict";
import { checkConfig } from "../../src/tools/check/main.ts";
import { tempFolder } from "../support/basics.ts";
import { makeCertificates } from "../support/certificates.ts";
import { KANNEL, launch } from "../support/gateway.ts";
import { testWith } from "../support/programs.ts";

const CORE =
  "group = core\nadmin-port = 13000\nadmin-password = k7-Tq2x9\nadmin-interface = 127.0.0.1\nstore-location = s\n";
const LINK = "group = smsc\nsmsc = loopback\nsmsc-id = Loop\n";

/** Each line that ends in `<< words` must get one remark with those words, and no other line any. */
async function assertRemarks(kind, marked) {
  const lines = marked.split("\n").map((line) => line.trim().split(" << "));
  const remarks = (await checkConfig("f", lines.map(([line]) => line).join("\n")))[kind];
  const expected = lines.flatMap(([, ...wanted], index) =>
    wanted.map((words) => new RegExp(`^f:${index + 1}: .*${words}`))
  );
  assert.equal(remarks.length, expected.length, remarks.join("\n"));
  remarks.forEach((remark, index) => assert.match(remark, expected[index]));
}

Deno.test("one run gives every error, also those that only a start would show", () =>
  assertRemarks(
    "errors",
    `group = core << needs http-proxy-port << needs admin-port
    smsbox-port = 13001
    smsbox-port-ssl = yes << needs ssl-server-cert-file
    ssl-trusted-ca-file = /nowhere/ca.pem << Cannot read a certificate
    log-level = loud << whole number
    http-proxy-host = proxy

    group = smsc
    smsc = at
    device = /dev/ttyS0
    modemtype = acme << names no modems group
    pin = 12 << 4 to 8 digits

    group = smsc << needs smsc-password
    smsc = smpp
    host = h
    alt-charset = klingon << not a known character set
    alt-addr-charset = elvish << not a known character set

    group = smsc
    smsc = fake
    our-host = 127.0.0.1
    port = 13001 << taken already, by smsbox-port at f:2

    group = smsc
    smsc = pigeon << not a type of link

    group = sms-service
    keyword = a
    text = b
    alt-charset = runes << not a known character set`,
  ));

Deno.test("risks are warned of", () =>
  assertRemarks(
    "warnings",
    `group = core << no store-location
    admin-port = 13000 << open to everyone << no status-password
    admin-password = foobar << sample password
    smsbox-port = 13001 << open to everyone
    box-allow-ip = 127.0.0.1 << keeps nobody out
    store-dump-freq = 5 << no effect
    log-file = /nowhere/log << does not exist

    group = smsc
    smsc = fake
    smsc-id = Fake
    allowed-smsc-id = label
    port = 10000 << open to everyone

    group = smsbox << keyword = default
    sendsms-port = 13013

    group = sendsms-user
    username = someone
    password = someone << easy to guess
    default-smsc = label
    forced-smsc = fak << no link has`,
  ));

Deno.test("a sound configuration gets no remark", async () => {
  const text = `${CORE}smsbox-port = 13001\nbox-deny-ip = *.*.*.*\nbox-allow-ip = 10.0.0.*\n\n${LINK}`;
  const { errors, warnings } = await checkConfig("f", text);
  assert.deepEqual([...errors, ...warnings], []);
});

testWith(["openssl"], "a key must belong to its certificate", async () => {
  using certificates = makeCertificates();
  const { server, client } = certificates;
  const tls = (keyFile) =>
    checkConfig(
      "f",
      `${CORE}admin-port-ssl = yes\nssl-server-cert-file = ${server.certFile}\nssl-server-key-file = ${keyFile}`,
    );
  assert.deepEqual((await tls(server.keyFile)).errors, []);
  assert.match((await tls(client.keyFile)).errors[0], /^f:7: Cannot use the key/);
});

testWith(["bearerbox"], "Debian's configurations and fragments pass", async () => {
  const examples = "/usr/share/doc/kannel/examples";
  const files = Array.from(Deno.readDirSync(examples), ({ name }) => `${examples}/${name}`);
  for (const file of ["/etc/kannel/kannel.conf", ...files.filter((file) => file.endsWith(".conf"))]) {
    assert.deepEqual((await checkConfig(file)).errors, []);
  }
});

Deno.test("only errors fail the command, and it makes no file", async () => {
  using folder = tempFolder();
  const check = async (text) => {
    Deno.writeTextFileSync(`${folder.path}/kannel.conf`, text);
    const tool = launch([...KANNEL, "check"], { cwd: folder.path });
    return [await tool.exit, tool.output.trimEnd().split("\n").at(-1)];
  };
  assert.deepEqual(await check(`${CORE}log-file = log`), [0, "kannel.conf: no errors, 1 warning."]);
  assert.deepEqual(await check("# nothing"), [1, "kannel.conf: 1 error, no warnings."]);
  assert.equal(Array.from(Deno.readDirSync(folder.path)).length, 1);
});

Deno.test("a store in a database needs no store-location", async () => {
  for (const type of ["redis", "pgsql"]) {
    const { warnings } = await checkConfig(
      "f",
      `${CORE.replace("store-location = s", `store-type = ${type}`)}\n${LINK}`,
    );
    assert.deepEqual(warnings.filter((warning) => /store-location/.test(warning)), []);
  }
});

Deno.test("keys that a JSON access log leaves without effect are named", () =>
  assertRemarks(
    "warnings",
    `${CORE}access-log-json = yes << without access-log
    access-log-format = %l << no effect with access-log-json

    ${LINK}`,
  ));
