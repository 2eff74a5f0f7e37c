// The fields of a function under their stable names: `command.busMaster`, `express.deviceControl.maxPayloadBytes`.

import { ConfigSpace } from "../config/space";
import { CapabilityType, decodedTypes, typeOf } from "../registers/capabilities/catalog";
import { PortType } from "../registers/capabilities/express";
import { showHeader } from "../registers/header-layout";
import { FullSurvey, PlacedField, Survey } from "../registers/survey";
import { FieldSink, View } from "../registers/view";
import { Capability, PciFunction } from "./function";

export function showCapability(func: PciFunction, capability: Capability, sink: FieldSink): void {
  typeOf(capability.id, capability.extended).describe(new View(func.config, capability.offset, sink, func.portType));
}

/** As in setpci, the second capability of a kind is `vendor@1`. */
function keyOf(func: PciFunction, capability: Capability): string {
  const key = typeOf(capability.id, capability.extended).key;
  let earlier = 0;
  for (let i = 0; func.capabilities[i] !== capability; i++) {
    if (typeOf(func.capabilities[i].id, func.capabilities[i].extended).key === key) earlier++;
  }
  return earlier === 0 ? key : `${key}@${earlier}`;
}

/** The fields of one capability or, for null, of the header. */
export function surveyOf(func: PciFunction, capability: Capability | null): Survey {
  if (capability === null) {
    const header = new Survey(func.config, 0, func.portType, "");
    showHeader(header, func.headerType);
    return header;
  }
  const survey = new Survey(func.config, capability.offset, func.portType, keyOf(func, capability));
  typeOf(capability.id, capability.extended).describe(survey);
  return survey;
}

/** Every field that the function has, whether or not a report shows it at the moment. No two share a bit. */
export function fieldsOf(func: PciFunction): PlacedField[] {
  let fields = surveyOf(func, null).fields;
  for (let i = 0; i < func.capabilities.length; i++)
    fields = fields.concat(surveyOf(func, func.capabilities[i]).fields);
  return fields;
}

function named(fields: PlacedField[], name: string): PlacedField | null {
  for (let i = 0; i < fields.length; i++) if (fields[i].name === name || fields[i].longName === name) return fields[i];
  return null;
}

/** Also finds a whole set, such as `express.linkControl.aspm`. Null if this function has no such field. */
export function findField(func: PciFunction, name: string): PlacedField | null {
  const key = name.split(".")[0];
  let owner: Capability | null = null;
  for (let i = 0; i < func.capabilities.length; i++) {
    if (keyOf(func, func.capabilities[i]) === key) owner = func.capabilities[i];
  }
  const survey = surveyOf(func, owner);
  return named(survey.fields.concat(survey.sets), name);
}

/** The fields that some function may have in one capability or, for null, its header. A name may come twice. */
export function possibleFields(type: CapabilityType | null): PlacedField[] {
  const nowhere = new ConfigSpace(0);
  nowhere.length = 0;
  const survey = new FullSurvey(nowhere, 0, PortType.NotExpress, type === null ? "" : type.key);
  if (type === null) showHeader(survey, 0);
  else type.describe(survey);
  return survey.fields;
}

/** Of all fields that tspci knows. */
export function fieldNames(): string[] {
  const types = decodedTypes();
  const names = new Set<string>();
  for (let i = -1; i < types.length; i++) {
    const fields = possibleFields(i < 0 ? null : types[i]);
    for (let j = 0; j < fields.length; j++) names.add(fields[j].name);
  }
  return names.values();
}
