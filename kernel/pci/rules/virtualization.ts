// Rules on the ARI and SR-IOV capabilities.

import { hex } from "../../util/hex";
import { addressText } from "../config/address";
import { isReplay } from "../config/capture";
import { forwardsAri, readExpress } from "../model/express";
import { findField } from "../model/fields";
import { PciFunction } from "../model/function";
import { DEVICE_CAPABILITIES, FLR_CAPABLE } from "../registers/capabilities/express-device";
import { ExtendedId } from "../registers/capabilities/ids";
import { FIRST_VF_OFFSET, NUMBER_OF_VFS, TOTAL_VFS, VF_STRIDE } from "../registers/capabilities/sriov";
import { FUNCTIONS_PER_DEVICE } from "../scan/probe";
import { findSrIov } from "../scan/virtual";
import { Rule, Verdict } from "./rule";
import { hasIdsAt, isVirtual } from "./traits";

/** 4K, 8K, 64K, 256K, 1M and 4M. */
const DUE_PAGE_SIZES: u64 = 0x553;

function valueOf(func: PciFunction, name: string): u64 {
  return findField(func, name)!.read();
}

/** On a root bus, ARI has no meaning. */
function isAriFunction(func: PciFunction): bool {
  const base = func.findExtendedCapability(ExtendedId.Ari);
  return base !== 0 && func.config.has(base, 8) && func.parent !== null && !isVirtual(func);
}

function whyNotNext(func: PciFunction, next: u64, verdict: Verdict): string | null {
  if (next <= (func.address & 0xff)) return "which is not higher than its own number";
  const address = (func.address & ~0xff) | next;
  const listed = verdict.survey.machine.find(address);
  if (listed !== null) return listed.physical !== null ? `but ${addressText(address)} is a virtual function` : null;
  if (isReplay()) verdict.skip("Its next function is not in the dump");
  else if (next >= FUNCTIONS_PER_DEVICE && !forwardsAri(func.parent!))
    verdict.skip("Its next function cannot be reached without ARI forwarding");
  else if (!hasIdsAt(address)) return `but ${addressText(address)} does not answer`;
  return null;
}

function checkNextFunction(func: PciFunction, verdict: Verdict): void {
  const next = valueOf(func, "ari.capabilities.nextFunction");
  const fault = next !== 0 ? whyNotNext(func, next, verdict) : null;
  if (fault !== null)
    verdict.violate(
      `ari.capabilities.nextFunction reads ${next}, ${fault}, so an OS that follows the list goes astray`,
    );
}

/** The offset and the stride may depend on NumVFs, and mean nothing while that is too low to need them. */
function checkRouting(func: PciFunction, base: u32, verdict: Verdict): void {
  const count = NUMBER_OF_VFS.read(func.config, base);
  const offset = FIRST_VF_OFFSET.read(func.config, base);
  const stride = VF_STRIDE.read(func.config, base);
  const total = TOTAL_VFS.read(func.config, base);
  let fault: string | null = null;
  if (offset === 0 && total > 0) fault = "sriov.firstVfOffset reads 0";
  else if (stride === 0 && total > 1) fault = "sriov.vfStride reads 0";
  const message = `${fault !== null ? fault : ""}, expected more, so two functions have one address`;
  if (fault !== null && count > (offset === 0 ? 0 : 1)) verdict.violate(message);
  else if (fault !== null) verdict.advise(`${message}, unless it changes with sriov.numVfs`);
  if (count > 0 && (func.address & 0xffff) + offset + stride * (count - 1) > 0xffff)
    verdict.violate("sriov.firstVfOffset and sriov.vfStride lead past bus 0xff, so the last VFs cannot be reached");
}

function checkSrIov(func: PciFunction, verdict: Verdict): void {
  const base = findSrIov(func);
  checkRouting(func, base, verdict);
  const sizes = valueOf(func, "sriov.supportedPageSizes");
  if ((sizes & DUE_PAGE_SIZES) !== DUE_PAGE_SIZES) {
    const fault = `sriov.supportedPageSizes reads 0x${hex(sizes)}, expected at least 0x${hex(DUE_PAGE_SIZES)}`;
    verdict.violate(`${fault}, so a host with another page size cannot keep VFs apart`);
  }
  const initial = valueOf(func, "sriov.initialVfs");
  const total = TOTAL_VFS.read(func.config, base);
  if (initial !== total && valueOf(func, "sriov.capabilities.migration") === 0)
    verdict.violate(
      `sriov.initialVfs reads ${initial}, expected ${total} like sriov.totalVfs, so an OS may enable no VF`,
    );
  if (!FLR_CAPABLE.isSet(readExpress(func, DEVICE_CAPABILITIES)))
    verdict.violate("express.deviceCapabilities.flr reads 0, expected 1 in a PF, so a host cannot reset it alone");
}

export const VIRTUALIZATION_RULES: Rule[] = [
  new Rule(
    "ari-next-function",
    "Next Function is 0, or names a higher function that exists and is no VF",
    "PCIe: ARI Capability Register",
    isAriFunction,
    checkNextFunction,
  ),
  new Rule(
    "sriov-fields-valid",
    "Offset and stride are usable, the six required page sizes are offered, InitialVFs equals TotalVFs without migration, and the PF has FLR",
    "PCIe 7.5.3.3, 9.3.3",
    (func: PciFunction): bool => findSrIov(func) !== 0 && !isVirtual(func),
    checkSrIov,
  ),
];
