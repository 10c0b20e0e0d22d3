// Every parser that we wrote. A new one joins with its seeds and a call.
import { parseNumberList } from "../../src/boxes/number-rules.ts";
import { fromHeaders, fromQuery, fromXml } from "../../src/boxes/smsbox/draft-forms.ts";
import { bodyOf, charsetOf, type Draft, optionsOf, Rejection } from "../../src/boxes/smsbox/draft.ts";
import { Layout } from "../../src/boxes/smsbox/layout.ts";
import { withoutMarkup } from "../../src/boxes/smsbox/markup.ts";
import { shellCommand } from "../../src/boxes/smsbox/services/shell-command.ts";
import { Subject } from "../../src/io/escape-codes/subject.ts";
import { Template } from "../../src/io/escape-codes/template.ts";
import { Accepted } from "../../src/boxes/wapbox/accepts.ts";
import { CookieJar } from "../../src/boxes/wapbox/cookies.ts";
import { ConfigError, parseConfig } from "../../src/config/load.ts";
import { compilePosixRegex } from "../../src/config/posix-regex.ts";
import { ValueError } from "../../src/config/problems.ts";
import { isAddressAllowed } from "../../src/io/address-list.ts";
import { loggableUrl } from "../../src/io/secrets.ts";
import { readError } from "../../src/protocols/at/errors.ts";
import { AtLines, isHex, looksLikePdu, splitValues, withoutPin } from "../../src/protocols/at/lines.ts";
import { routingsToTry } from "../../src/protocols/at/routing.ts";
import { BOX_FRAMING, decodeBoxFrame } from "../../src/protocols/box.ts";
import { DecodeError, utf8Text as text } from "../../src/protocols/bytes.ts";
import * as cimd from "../../src/protocols/cimd/commands.ts";
import { CIMD_FRAMING } from "../../src/protocols/cimd/framing.ts";
import * as cimd2 from "../../src/protocols/cimd2/deliver.ts";
import { decodePacket as decodeCimd2 } from "../../src/protocols/cimd2/packet.ts";
import { toIncoming as emiIncoming, toReceipt as emiReceipt } from "../../src/protocols/emi/deliver.ts";
import * as emi from "../../src/protocols/emi/frame.ts";
import { decodeFakeLine, encodeFakeLine, FAKE_FRAMING, lineText } from "../../src/protocols/fake.ts";
import { Framer, type Framing } from "../../src/protocols/framing.ts";
import { ResponseParser } from "../../src/protocols/http/response.ts";
import { parseHttpUrl, resolveLocation } from "../../src/protocols/http/url.ts";
import { DIRECT_WIRE } from "../../src/protocols/ois/direct.ts";
import { X25Wire } from "../../src/protocols/ois/x25.ts";
import { compileOta } from "../../src/protocols/ota/compile.ts";
import { PapError } from "../../src/protocols/pap/codes.ts";
import { readPushMessage } from "../../src/protocols/pap/control.ts";
import { readPapRequest } from "../../src/protocols/pap/request.ts";
import { accountingOf, decodePacket } from "../../src/protocols/radius.ts";
import { toIncoming as fromSmasi } from "../../src/protocols/smasi/messages.ts";
import { decodePdu as decodeSmasi, SMASI_FRAMING } from "../../src/protocols/smasi/pdu.ts";
import { toIncoming } from "../../src/protocols/smpp/deliver.ts";
import { UnsendableError } from "../../src/protocols/smpp/dialect.ts";
import { dumpFrame, dumpPdu } from "../../src/protocols/smpp/dump.ts";
import { decodePdu, SMPP_FRAMING, Tag } from "../../src/protocols/smpp/pdu.ts";
import { isReceipt, toReceipt } from "../../src/protocols/smpp/receipt.ts";
import { encodeTlvs } from "../../src/protocols/smpp/tlv.ts";
import { decodeGsm, encodeGsm } from "../../src/protocols/sms/gsm-alphabet.ts";
import { mergeMetaData, readMetaData } from "../../src/protocols/sms/meta-data.ts";
import { decodeUdh, readConcatenation } from "../../src/protocols/sms/udh.ts";
import { Telnet } from "../../src/protocols/telnet.ts";
import { decodePdu as decodeTpdu } from "../../src/protocols/tpdu/pdu.ts";
import { Query } from "../../src/protocols/url-encoding.ts";
import { compileWmlScript } from "../../src/protocols/wmlscript/compile.ts";
import { compilePushContent } from "../../src/protocols/push/content.ts";
import { compileWml } from "../../src/protocols/wml/compile.ts";
import { decodeHeaders, encodeHeaders } from "../../src/protocols/wsp/headers/headers.ts";
import { mimeToWsp, wspToMime } from "../../src/protocols/wsp/multipart.ts";
import { negotiate } from "../../src/protocols/wsp/capabilities.ts";
import { decodeWsp } from "../../src/protocols/wsp/pdu.ts";
import { decodePdu as decodeWtp, splitDatagram } from "../../src/protocols/wtp/pdu.ts";
import { readRecords } from "../../src/store/kannel/records.ts";
import { HTTP_SMSC_TARGET } from "./http-smsc.ts";
import { JSON_API } from "./json-api.ts";
import type { Target } from "./mutate.ts";
import { oisTarget } from "./ois.ts";
import * as sound from "./seeds.ts";
import { SEMA } from "./sema.ts";
import * as wsp from "./wsp-seeds.ts";

const KIB = 1024;
const DRAFT_ERRORS = [DecodeError, Rejection];

export const TARGETS: Record<string, Target> = {
  "config": {
    seeds: sound.CONFIGURATIONS,
    parse: (input) => readConfiguration(input),
    errors: [ConfigError],
    maxBytes: 16 * KIB,
  },
  "toml": {
    seeds: [
      '[core]\nadmin-port = 1\nadmin-password = "x"\n\n[[smsc]]\nsmsc = "fake"\nport = 0x10\nallowed-prefix = ["1", 2]\n',
    ],
    parse: (input) => readConfiguration(input, "kannel.toml"),
    errors: [ConfigError],
    maxBytes: 16 * KIB,
  },
  "accept": {
    seeds: ["text/vnd.wap.wml, image/*;q=0.5, */*;q=0"],
    parse: (input) => new Accepted(text(input)).allows("image/gif"),
    maxBytes: 64 * KIB,
  },
  "cookie": {
    seeds: ['a=1; Domain=.a.test; Path="/x"; Max-Age=5; Expires=Fri, 01-Jan-2100 00:00:00 GMT; Secure'],
    parse: (input) => new CookieJar().take(text(input), parseHttpUrl("https://www.a.test/x/y"), 0),
    maxBytes: 64 * KIB,
  },
  "pap": {
    seeds: [
      '--b\n\n<pap><push-message push-id="1" deliver-after-timestamp="2030-01-01T00:00:00Z"><address ' +
      'address-value="WAPPUSH=%2B1-5/A=b/TYPE=PLMN@a"/><address address-value="WAPPUSH=::1/TYPE=IPv6@a"/>' +
      '<quality-of-service bearer="SMS" bearer-required="true"/></push-message></pap>\n--b\n\nhi\n--b--',
    ],
    parse: async (input) => readPushMessage((await readPapRequest("multipart/related; boundary=b", input)).operation),
    errors: [PapError],
  },
  "kannel-store": { seeds: sound.BOX_FRAMES, parse: readKannelStore, maxBytes: 64 * KIB },
  "regex": {
    seeds: ["^(\\+|00)358[0-9]{4,8}$", "[^]a[:alpha:][.-.]]*|\\<b+?\\w(c)\\1"],
    parse: (input) => compilePosixRegex(text(input)),
    errors: [ValueError],
    maxBytes: 16 * KIB,
  },
  "json-api": JSON_API,
  "http-smsc": HTTP_SMSC_TARGET,
  "template": {
    seeds: ["/?%k%s%S%r%a%b%e%t%u%O%#smpp#name#%%", "sh -c 'a %p' \"$(b %P)\""],
    parse: fill,
    maxBytes: 16 * KIB,
  },
  "address-list": {
    seeds: ["10.0.*.*;2001:db8::1"],
    parse: (input) => isAddressAllowed("::ffff:10.0.0.1", [], text(input).split(";")),
    maxBytes: 16 * KIB,
  },
  "number-list": {
    seeds: ["+358 40-1: name\r\n# comment\n00123\n"],
    parse: (input) => parseNumberList(text(input))("1"),
  },

  "smpp": { seeds: sound.SMPP_PDUS, parse: framed(SMPP_FRAMING, readSmpp) },
  "smpp-unframed": { seeds: sound.SMPP_PDUS, parse: readSmpp, maxBytes: SMPP_FRAMING.maxBytes },
  "smpp-receipt": {
    seeds: [sound.RECEIPT],
    parse: (input) => readSmpp(sound.delivery({ esm_class: 4 }, [[Tag.message_payload, input]])),
    maxBytes: 0xffff,
  },
  "smasi": {
    seeds: ["!DeliverReq:Originator=1,Body=:04:1f,UserDataHeader=:00,MsEncoding=UCS2,Class=1,\r\nEnquireLinkConf:\n"],
    parse: framed(
      SMASI_FRAMING,
      (frame) => fromSmasi(decodeSmasi(frame) ?? { type: "", fields: {} }, sound.MESSAGES[0]),
    ),
  },
  "ois": oisTarget(() => new X25Wire()),
  "oisd": oisTarget(() => DIRECT_WIRE),
  "cimd": {
    seeds: ["\x02\x06\tC:05\t1\t2\ta_Oa{\t260102030405\t11\x03"],
    parse: framed(CIMD_FRAMING, (frame) => cimd.toIncoming(cimd.decodeAnswer(frame), sound.MESSAGES[0])),
  },
  "cimd2": {
    seeds: ["\x0220:000\t021:1\t030:8\t032:00\t034:0041\t\x03", "\x0223:002\t033:_XXe\t060:1\t061:4\t5A\x03"],
    parse: framed(CIMD_FRAMING, (frame) => {
      const packet = decodeCimd2(frame);
      return [cimd2.toIncoming(packet, sound.MESSAGES[0]), cimd2.toReceipt(packet)];
    }),
  },
  "box": { seeds: sound.BOX_FRAMES, parse: framed(BOX_FRAMING, decodeBoxFrame) },
  "box-unframed": { seeds: sound.BOX_FRAMES, parse: decodeBoxFrame },
  "emi-frame": { seeds: ["\x0200/00019/R/60/A//6D\x03"], parse: framed(emi.EMI_FRAMING, emi.decodeFrame) },
  "emi": {
    seeds: ["44/04E8721E/////////////201226023000/0///3//4869////////5039//0106050003010201020100//"],
    parse(input) {
      const frame = { transaction: 1, isResult: false, operation: 52, fields: text(input).split("/") };
      emiIncoming(emi.decodeFrame(emi.encodeFrame(frame)), { id: "", time: 0 }, {});
      emiReceipt(frame, {});
    },
    maxBytes: 16 * KIB,
  },
  "fake": {
    seeds: [...sound.MESSAGES.map(encodeFakeLine), "1 2 route box hi\r\n1 2 dlr-mask 3 hi\n1 2 utf8 a%0Ab\n"],
    parse: framed(FAKE_FRAMING, (frame) => decodeFakeLine(lineText(frame))),
  },
  "sema": SEMA,
  "tpdu": { seeds: sound.TPDUS, parse: (input) => decodeTpdu(input, {}), maxBytes: 2 * KIB },
  "at": { seeds: sound.MODEM_ANSWERS, parse: readModem, maxBytes: 4 * KIB },
  "telnet": { seeds: sound.TELNET, parse: (input) => new Telnet().decode(input), maxBytes: 16 * KIB },
  "udh": { seeds: sound.UDHS, parse: (input) => [readConcatenation(input), decodeUdh(input)], maxBytes: 256 },
  "gsm": { seeds: [encodeGsm("@ {€} é")], parse: decodeGsm, maxBytes: 64 * KIB },
  "meta-data": { seeds: [sound.META_DATA], parse: readMeta, errors: [UnsendableError] },

  "wtp": {
    seeds: ["8e00011213041068400161", "000598000119020538000101020420000108052a000101aa"].map(Uint8Array.fromHex),
    parse: (input) => splitDatagram(input).map(decodeWtp),
    maxBytes: 64 * KIB,
  },
  "wsp": {
    seeds: ["011003020282f08080", "6001012f83aa", "40012f8080", "090500", "0420018361"].map(Uint8Array.fromHex),
    parse: decodeWsp,
  },
  "wsp-capabilities": { seeds: [Uint8Array.fromHex("038090000282f0048570580003780001")], parse: negotiate },
  "wsp-headers": { seeds: wsp.BLOCKS, parse: (input) => decodeHeaders(input, 1), maxBytes: 64 * KIB },
  "wsp-header-text": {
    seeds: wsp.LINES,
    parse: (input) => encodeHeaders(wsp.headersOf(input), 0x15),
    maxBytes: 64 * KIB,
  },
  "wsp-multipart": { seeds: [wsp.PARTS], parse: (input) => wspToMime("application/vnd.wap.multipart.mixed", input) },
  "mime": { seeds: [wsp.MIME], parse: (input) => mimeToWsp("multipart/mixed; boundary=b", input, 0x15) },
  "radius": { seeds: [wsp.ACCOUNTING], parse: (input) => accountingOf(decodePacket(input)), maxBytes: 4 * KIB },

  "http-response": { seeds: sound.HTTP_RESPONSES, parse: readResponse },
  "http-response-head": { seeds: sound.HTTP_RESPONSES, parse: readResponse, maxBytes: 64 * KIB },
  "url": {
    seeds: ["https://u:p%40@[::1]:8443/a/../é?b=c#d", "../a?b", "//localhost/"],
    parse: (input) => [loggableUrl(text(input)), resolveLocation(parseHttpUrl("http://localhost/a/b"), text(input))],
    maxBytes: 64 * KIB,
  },
  "query": {
    seeds: sound.QUERIES,
    parse: (input) => layOut(fromQuery(new Query(text(input))).draft),
    errors: DRAFT_ERRORS,
    maxBytes: 64 * KIB,
  },
  "headers": { seeds: sound.HEADERS_AND_BODIES, parse: readPost, errors: DRAFT_ERRORS, maxBytes: 64 * KIB },
  "xml": {
    seeds: sound.XML_DOCUMENTS,
    parse: async (input) => layOut((await fromXml(input, undefined)).draft),
    errors: DRAFT_ERRORS,
  },
  "wmlscript": {
    seeds: [
      'use url u "a"; use access path "/"; extern function f(a) { for (var i = 0x1; i < 2.5e1; i++) a += u#g(i); }',
      "function g(a) { /* b */ while (a && !g(-1)) if (a >>= 1) break; else return a ? Lang.abs(07) : '\\u00e9'; }",
    ],
    parse: (input) => compileWmlScript(text(input)),
    maxBytes: 128 * KIB,
  },
  "push-content": {
    seeds: [
      '<si><indication href="http://www.a.com/" created="2030-01-02T03:04:00Z" action="delete">é</indication>' +
      '<info><item class="a">b</item></info></si>',
      '<sl href="https://a.org/b" action="cache"/>',
    ],
    parse: (input) => compilePushContent(text(input).includes("<sl") ? "text/vnd.wap.sl" : "text/vnd.wap.si", input),
  },
  "wml": {
    seeds: [
      '<wml><card id="a"><p>menu $(b:e) $$ &nbsp;<a href="http://www.c.com/$b">menu</a><![CDATA[é]]></p></card></wml>',
    ],
    parse: (input) =>
      compileWml(input, { strict: input.length % 2 === 0, outputCharset: input.length % 3 ? "utf-8" : "latin1" }),
  },
  "ota": {
    seeds: [
      '<wap-provisioningdoc><characteristic type="port"><parm name="SERVICE" value="obex"/></characteristic>' +
      "</wap-provisioningdoc>",
    ],
    parse: (input) => compileOta("oma-settings", input),
  },
  "html": {
    seeds: ["<html><script>a</script><p class='b'>[c &amp; <b>d</b><br/><![CDATA[e]]><!-- f -->]</p></html>"],
    parse: (content) => withoutMarkup({ content }, ignore, { prefix: "[", suffix: "]</p>" }),
    errors: DRAFT_ERRORS,
  },
};

function ignore(): void {}

/** As a stream brings it. */
function* inChunks(input: Uint8Array): Iterable<Uint8Array> {
  const size = input.length > KIB ? 16 * KIB : 1 + input.length % 50;
  for (let at = 0; at < input.length; at += size) yield input.subarray(at, at + size);
}

function framed(framing: Framing, read: (frame: Uint8Array) => unknown): Target["parse"] {
  return (input) => {
    const framer = new Framer(framing);
    for (const chunk of inChunks(input)) for (const frame of framer.push(chunk)) read(frame);
  };
}

function readKannelStore(input: Uint8Array): void {
  const file = Deno.makeTempFileSync();
  try {
    Deno.writeFileSync(file, input);
    Array.from(readRecords(file, ignore));
  } finally {
    Deno.removeSync(file);
  }
}

function readConfiguration(input: Uint8Array, file?: string): void {
  // Chance must not choose a file to read.
  parseConfig(text(input).replace(/include/gi, ""), file);
}

function fill(input: Uint8Array): void {
  const subject = new Subject({ ...sound.MESSAGES[1], kind: "incoming" }, { phone: "1", ourNumber: "2" });
  const template = new Template(text(input));
  template.fill(subject, "plain");
  shellCommand(template, subject);
}

function readSmpp(frame: Uint8Array): void {
  dumpFrame(frame);
  const pdu = decodePdu(frame);
  dumpPdu(pdu);
  if (pdu.command !== "deliver_sm" && pdu.command !== "data_sm") return;
  if (isReceipt(pdu)) toReceipt(pdu, sound.DIALECT);
  else toIncoming(pdu, sound.MESSAGES[0], sound.DIALECT);
}

function readModem(input: Uint8Array): void {
  const lines = new AtLines();
  for (const line of [...inChunks(input)].flatMap((chunk) => lines.push(chunk))) {
    for (const read of [readError, looksLikePdu, isHex, withoutPin]) read(line);
    routingsToTry(splitValues(line.slice(line.indexOf(":") + 1)));
  }
}

function readMeta(input: Uint8Array): void {
  encodeTlvs(readMetaData(mergeMetaData(sound.META_DATA, text(input)), "smpp"), sound.DIALECT.tlvs);
}

function readResponse(input: Uint8Array): void {
  const parser = new ResponseParser({ maxBodyBytes: KIB * KIB });
  for (const chunk of inChunks(input)) parser.push(chunk);
  parser.end();
}

async function readPost(input: Uint8Array): Promise<void> {
  const [head] = text(input).split("\n\n", 1);
  const headers = new Map(head.split("\n").map((line) => [line.split(":", 1)[0], line.slice(line.indexOf(":") + 1)]));
  const submission = fromHeaders(headers, input.subarray(head.length + 2));
  if (submission) await layOut(submission.draft);
}

async function layOut(draft: Draft): Promise<void> {
  optionsOf(draft);
  const layout = new Layout({ "max-messages": 255, "concatenation": true, "split-chars": " " }, 140);
  layout.parts(bodyOf(draft, await charsetOf(draft), ignore), draft, ignore);
}
