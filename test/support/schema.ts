import { readFileSync } from "node:fs";
import { Ajv } from "ajv";

const schema = JSON.parse(readFileSync(new URL("../../schema/report.schema.json", import.meta.url), "utf8"));
/** The published schema leaves room for later members. Today's output must not have any that it does not describe. */
const closed = JSON.parse(JSON.stringify(schema), (_key, value) =>
  value?.required ? { ...value, additionalProperties: false } : value,
);
const validate = new Ajv({ allowUnionTypes: true }).compile(closed);

export function schemaFaults(report: unknown): string[] {
  return validate(report) ? [] : (validate.errors ?? []).map((error) => `${error.instancePath} ${error.message}`);
}
