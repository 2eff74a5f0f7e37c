// Builds the namespace from the tables.

import { littleEndian } from "../../util/bytes";
import { begin, describeFailure, fail, failed, resetTotals } from "./evaluation";
import { forgetProblems, ROOTS, recordLoss } from "./problems";
import { TABLE_CODE } from "./recovery";
import { resetShadow } from "./shadow";
import { segment } from "./spelling";
import { runBlock } from "./statements";
import { isWhole, loadedTables, openTable } from "./tables";
import { addChild, NodeType, resetTree, root } from "./tree";
import { integer, newString, setIntegerWidth } from "./values";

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

/** Replaces the namespace. The DSDT comes first. */
export function loadTables(tables: Uint8Array[]): void {
  let totalBytes = 0;
  for (let i = 0; i < tables.length; i++) totalBytes += tables[i].length;
  loadedTables.length = 0;
  forgetProblems();
  resetShadow();
  resetTotals(totalBytes);
  begin();
  resetTree(totalBytes);
  if (tables.length > 0) setIntegerWidth(u32(littleEndian(tables[0], REVISION_OFFSET, 1)));
  addPredefinedObjects();
  for (let i = 0; i < tables.length; i++) loadTable(tables[i]);
  resetTotals();
}

function addPredefinedObjects(): void {
  for (let i = 0; i < SCOPES.length; i++) addChild(root(), SCOPES[i], NodeType.Scope);
  addChild(root(), GLOBAL_LOCK, NodeType.Mutex);
  addChild(root(), OSI, NodeType.Method);
  addChild(root(), OS, NodeType.Data).value = newString(OS_NAME);
  addChild(root(), REV, NodeType.Data).value = integer(OS_REVISION);
}

function loadTable(table: Uint8Array): void {
  begin(table.length);
  runBlock(openTable(table, root()));
  if (!isWhole(table)) fail("is cut short");
  if (failed()) recordLoss(ROOTS, describeFailure(root(), TABLE_CODE));
}
