// scan=assign: configures the buses, trusting nothing that firmware has set up.

import { Machine } from "../model/machine";
import { scanHostedDomains } from "../scan/scan";
import { findBootDisplay, startDecode, stopDecodeAndSize } from "./decode";
import { numberBuses } from "./numbering";
import { planSpace, reportLosers } from "./placement";
import { AddressRanges } from "./ranges";
import { startVirtualFunctions } from "./virtual";
import { writeInterruptLines, writePlans } from "./write";

export function assign(ranges: AddressRanges, virtualFunctions: u32): Machine {
  const machine = numberBuses(virtualFunctions);
  const display = findBootDisplay(machine);
  stopDecodeAndSize(machine, ranges.fixtures);

  const plans = planSpace(machine, ranges, true).concat(planSpace(machine, ranges, false));
  for (let i = 0; i < plans.length; i++) reportLosers(machine, plans[i]);

  writePlans(machine, plans);
  writeInterruptLines(machine, machine.functions);
  startDecode(machine, display);
  startVirtualFunctions(machine);
  scanHostedDomains(machine);
  return machine;
}
