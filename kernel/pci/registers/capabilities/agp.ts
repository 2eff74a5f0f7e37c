// AGP (ID 0x02).

import { RO, RW_ANY } from "../attributes";
import { decimal, Field, flag, flags, plusOne, set } from "../field";
import { Register } from "../register";
import { View } from "../view";

const MAJOR_VERSION = decimal("majorVersion", 4, 7);
const VERSION = new Register("version", 0x02, 8, RO, [MAJOR_VERSION, decimal("minorVersion", 0, 3)]);

const AGP_3_MODE = flag("agp3Mode", 3);
const SHARED_FLAGS: Field[] = [flag("fastWrites", 4), flag("address64", 5), flag("gart64", 7), flag("sideband", 9)];
const STATUS_FLAGS = flags(
  SHARED_FLAGS.concat([AGP_3_MODE, flag("noHostTranslation", 6), flag("coherentAperture", 8), flag("isochronous", 16)]),
);
const COMMAND_FLAGS = flags(SHARED_FLAGS.concat([flag("enabled", 8)]));

/** The specification calls the first one Status, but it says what the function can do. */
function registers(rateNames: string[]): Register[] {
  const shared: Field[] = [
    set("rates", 0, rateNames),
    decimal("requests", 24, 31, plusOne),
    decimal("requestBytes", 13, 15, (raw: u64): u64 => u64(16) << raw),
    decimal("calibrationCycle", 10, 12),
  ];
  return [
    new Register("capabilities", 0x04, 32, RO, shared.concat([STATUS_FLAGS])),
    new Register("command", 0x08, 32, RW_ANY, shared.concat([COMMAND_FLAGS])),
  ];
}

const AGP_2 = registers(["x1", "x2", "x4"]);
const AGP_3 = registers(["x4", "x8"]);

export function showAgp(view: View): void {
  const isAgp3 = MAJOR_VERSION.raw(view.read(VERSION)) >= 3 && AGP_3_MODE.isSet(view.read(AGP_3[0]));
  view.show(VERSION);
  if (view.applies(!isAgp3)) view.nestAll(AGP_2);
  if (view.applies(isAgp3)) view.nestAll(AGP_3);
}
