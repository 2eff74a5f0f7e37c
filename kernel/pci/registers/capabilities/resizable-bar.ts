// Resizable BAR (extended ID 0x15) and VF Resizable BAR (0x24). Each entry's two registers are read as one:
//
//    63            48   45   40 39     37   34 32 31             4
//   | 256 TiB to 8 EiB | size   | entries | BAR  | 1 MiB to 128 TiB |

import { RO, RW_ANY } from "../attributes";
import { choice, decimal, set } from "../field";
import { Register } from "../register";
import { View } from "../view";
import { sizeNames } from "./units";

const MOST_ENTRIES: u32 = 6;
const ENTRY_SIZE: u32 = 8;
/** Valid in the first entry only. */
const COUNT = decimal("count", 37, 39);

const ENTRY: Register[] = [
  new Register("bar", 0x04, 64, RO, [
    decimal("index", 32, 34),
    choice("size", 40, 45, sizeNames(20, 63)).is(RW_ANY),
    set("supportedSizes", 4, sizeNames(20, 47).concat(new Array<string>(16).fill("")).concat(sizeNames(48, 63))),
  ]),
];

export function showResizableBar(view: View): void {
  if (view.has(ENTRY[0])) view.list("bars", ENTRY, min(COUNT.raw(view.read(ENTRY[0])), MOST_ENTRIES), ENTRY_SIZE);
  else view.sink.notCaptured("bars");
}
