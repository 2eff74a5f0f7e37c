// All the drivers of this kernel: the built-in ones, and after them those of `--driver`.

import { PciFunction } from "../pci/model/function";
import { Registration, registrations } from "./driver";
import "./edu";
import { loadLinkedDrivers } from "./linked/drivers";
import "./nvme";
import "./virtio-rng";

const BUILT_IN_DRIVERS = registrations.length;

export function usersDrivers(): Registration[] {
  loadLinkedDrivers();
  return registrations.slice(BUILT_IN_DRIVERS);
}

/** A later driver displaces an earlier one. */
export function findDriver(func: PciFunction): Registration | null {
  loadLinkedDrivers();
  for (let i = registrations.length - 1; i >= 0; i--) if (registrations[i].accepts(func)) return registrations[i];
  return null;
}
