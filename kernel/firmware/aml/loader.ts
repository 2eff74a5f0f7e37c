// Builds the namespace from the tables.

import { littleEndian } from "../../util/bytes";
import { begin, fail, finish, resetEvaluations } from "./evaluation";
import { Frame } from "./frame";
import { isComplete, setComplete, TABLE_CODE } from "./recovery";
import { segment } from "./spelling";
import { runBlock } from "./statements";
import { addChild, NodeType, resetTree, root } from "./tree";
import { integer, newString, setIntegerWidth } from "./values";

const HEADER_BYTES: i32 = 36;
const LENGTH_OFFSET: i32 = 4;
const REVISION_OFFSET: i32 = 8;

/** What Windows reports, as other systems now do too. */
const OS_NAME = "Microsoft Windows NT";
const OS_REVISION: u64 = 2;

export const SYSTEM_BUS = segment("_SB");
const SCOPES: StaticArray<u32> = [SYSTEM_BUS, segment("_GPE"), segment("_PR"), segment("_SI"), segment("_TZ")];
const GLOBAL_LOCK = segment("_GL");
const OSI = segment("_OSI");
const OS = segment("_OS");
const REV = segment("_REV");

/** Returns false if code was passed over that might have declared a device. Failures go to `errors`. */
export function loadTables(tables: Uint8Array[], errors: string[]): bool {
  let totalBytes = 0;
  for (let i = 0; i < tables.length; i++) totalBytes += tables[i].length;
  resetEvaluations(errors);
  begin();
  resetTree(totalBytes);
  if (tables.length > 0) setIntegerWidth(u32(littleEndian(tables[0], REVISION_OFFSET, 1)));
  addPredefinedObjects();
  setComplete(tables.length > 0);
  for (let i = 0; i < tables.length; i++) loadTable(tables[i]);
  return isComplete;
}

function addPredefinedObjects(): void {
  for (let i = 0; i < SCOPES.length; i++) addChild(root(), SCOPES[i], NodeType.Scope);
  addChild(root(), GLOBAL_LOCK, NodeType.Mutex);
  addChild(root(), OSI, NodeType.Method);
  addChild(root(), OS, NodeType.Data).value = newString(OS_NAME);
  addChild(root(), REV, NodeType.Data).value = integer(OS_REVISION);
}

function loadTable(table: Uint8Array): void {
  const claimed = littleEndian(table, LENGTH_OFFSET, 4);
  const length = i32(min(claimed, u64(table.length)));
  begin(length);
  if (length >= HEADER_BYTES) runBlock(new Frame(root(), table.dataStart + HEADER_BYTES, table.dataStart + length));
  if (length < HEADER_BYTES || u64(length) < claimed) fail("is cut short");
  if (!finish(root(), TABLE_CODE)) setComplete(false);
}
