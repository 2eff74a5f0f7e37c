// Vital Product Data, as text and as JSON.

import { out } from "../hw/output";
import { ProductData } from "../pci/model/product-data";
import { JsonStream } from "./json-stream";

// biome-ignore format: a table
const MEANINGS: string[] = [
  "PN", "Part number", "EC", "Engineering changes", "FG", "Fabric geography", "LC", "Location",
  "MN", "Manufacture ID", "PG", "PCI geography", "SN", "Serial number", "CP", "Extended capability",
  "YA", "Asset tag", "V", "Vendor specific", "Y", "System specific",
];

function meaningOf(keyword: string): string {
  for (let i = 0; i < MEANINGS.length; i += 2) if (keyword.startsWith(MEANINGS[i])) return MEANINGS[i + 1];
  return "Unknown";
}

export function writeProductData(data: ProductData): void {
  out.text("\tVital Product Data:\n");
  if (data.name !== null) out.text("\t\tProduct Name: ").printable(data.name!).newline();
  for (let i = 0; i < data.keywords.length; i++) {
    const keyword = data.keywords[i];
    out.text("\t\t[").printable(keyword.name).text("] ").text(meaningOf(keyword.name));
    out
      .text(keyword.writable ? " (writable): " : ": ")
      .printable(keyword.value)
      .newline();
  }
  if (data.checksum !== null) out.text("\t\tChecksum: ").text(data.checksum!).newline();
  if (data.problem !== null) out.text("\t\tNot read to its end: ").text(data.problem!).newline();
}

function textOrNull(json: JsonStream, name: string, value: string | null): void {
  if (value === null) json.nothing(name);
  else json.text(name, value);
}

export function writeProductDataJson(json: JsonStream, data: ProductData): void {
  json.open("vpd", "{");
  textOrNull(json, "name", data.name);
  json.beginList("keywords");
  for (let i = 0; i < data.keywords.length; i++) {
    json.open("", "{");
    json.text("keyword", data.keywords[i].name);
    json.text("value", data.keywords[i].value);
    json.flag("writable", data.keywords[i].writable);
    json.close("}");
  }
  json.endList();
  textOrNull(json, "checksum", data.checksum);
  textOrNull(json, "problem", data.problem);
  json.close("}");
}
