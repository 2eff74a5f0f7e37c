// The pieces of JSON that reports and events share.

import { out } from "../hw/output";
import { Address } from "../pci/config/address";
import { Finding, NO_ADDRESS } from "../pci/model/findings";
import { JsonStream } from "./json-stream";
import { SEVERITIES, writeAddress } from "./words";

export function writeFunctionAddress(json: JsonStream, name: string, address: Address): void {
  if (address === NO_ADDRESS) {
    json.nothing(name);
    return;
  }
  json.key(name);
  out.text('"');
  writeAddress(address, true);
  out.text('"');
}

export function writeFinding(json: JsonStream, finding: Finding): void {
  json.open("", "{");
  json.text("code", finding.code);
  json.text("severity", SEVERITIES[finding.severity]);
  writeFunctionAddress(json, "address", finding.address);
  json.text("message", finding.message);
  json.close("}");
}
