// Every field that tspci knows, as JSON. Node keeps no table of its own: scripts/replay/fields.ts reads this one.

import { possibleFields } from "../pci/model/fields";
import { ACCESS_NAMES, ANY, FieldAccess } from "../pci/registers/attributes";
import { CapabilityType, decodedTypes } from "../pci/registers/capabilities/catalog";
import { PlacedField } from "../pci/registers/survey";
import { JsonStream } from "./json-stream";

function writeField(json: JsonStream, placed: PlacedField): void {
  const attributes = placed.attributes;
  json.open("", "{");
  json.text("name", placed.name);
  json.text("longName", placed.longName);
  json.text("path", placed.path);
  json.decimal("offset", placed.offset);
  json.decimal("low", ctz(placed.mask));
  json.decimal("high", 63 - clz(placed.mask));
  json.text("access", ACCESS_NAMES[attributes.access]);
  json.flag("sticky", attributes.sticky);
  json.flag("trigger", attributes.access === FieldAccess.Trigger);
  json.flag("state", attributes.state);
  if (attributes.reset === ANY) json.nothing("reset");
  else json.decimal("reset", attributes.reset);
  json.close("}");
}

/** Of a capability or, for null, of the header. */
function writeOwner(json: JsonStream, type: CapabilityType | null): void {
  json.open("", "{");
  if (type !== null) {
    json.text("key", type.key);
    json.decimal("id", type.id);
    json.flag("extended", type.extended);
  }
  const fields = possibleFields(type);
  json.beginList("fields");
  for (let i = 0; i < fields.length; i++) writeField(json, fields[i]);
  json.endList();
  json.close("}");
}

export function writeFieldTable(): void {
  const json = new JsonStream();
  const types = decodedTypes();
  json.beginList("");
  writeOwner(json, null);
  for (let i = 0; i < types.length; i++) writeOwner(json, types[i]);
  json.endList();
}
