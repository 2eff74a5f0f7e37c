// Reads the MAC address of an Intel 82540EM:  tspci scan --driver examples/e1000.ts -- -device e1000

import { byId, Device, Driver, hex, Region, register } from "tspci/driver";

const RECEIVE_ADDRESS: u64 = 0x5400;
const ADDRESS_VALID: u64 = 1 << 63;

class E1000 extends Driver {
  private registers: Region;

  constructor(private device: Device) {
    super();
    this.registers = device.mapBar(0);
  }

  test(): void {
    const entry = this.registers.read64(RECEIVE_ADDRESS);
    const bytes: string[] = [];
    for (let shift: u64 = 0; shift < 48; shift += 8) bytes.push(hex((entry >> shift) & 0xff, 2));
    this.device.check("mac", (entry & ADDRESS_VALID) !== 0, bytes.join(":"));
  }
}

register("e1000", byId(0x8086, 0x100e), (device: Device): Driver => new E1000(device));
