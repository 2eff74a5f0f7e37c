// Users' drivers are compiled by themselves, into a second wasm module with its own memory, and linked to the finished
// kernel. Both sides compile this file. driver/module/ is the other side of the rest of this folder.

import { ConfigSpace } from "../../pci/config/space";
import { Bar, Bridge, Capability, PciFunction, Route, Window } from "../../pci/model/function";
import { Range } from "../../util/range";

/** What the kernel asks of the module, with up to two numbers. */
export enum Request {
  /** Runs the files' top-level code. */
  Load,
  /** A registration's index. The mailbox holds the function's IDs and class. */
  Match,
  /** A registration's index, and the number by which the next requests know the device. */
  Start,
  Test,
  ProvokeInterrupt,
  ProvokeDma,
  Stop,
  /** A device's number, and a vector's index. */
  Interrupt,
}

/** Carries numbers from one side to the other. The same code runs on both, so they cannot disagree on the order. */
export abstract class Transfer {
  private functions: PciFunction[] = [];

  /** The sender's `value`, on either side. */
  protected abstract carry(value: u64): u64;

  /** The function, with all that can be reached from it. The receiver starts from null. */
  tree(first: PciFunction | null): PciFunction {
    const func = this.link(first)!;
    for (let i = 0; i < this.functions.length; i++) this.members(this.functions[i]);
    return func;
  }

  route(known: Route | null): Route | null {
    if (!this.flag(known !== null)) return null;
    const route = known !== null ? known : new Route(0, 0);
    route.delivery = this.number(route.delivery);
    route.source = this.number(route.source);
    route.gsi = this.number(route.gsi);
    route.level = this.flag(route.level);
    route.activeLow = this.flag(route.activeLow);
    route.rival = this.route(route.rival);
    return route;
  }

  private number(value: u32): u32 {
    return u32(this.carry(value));
  }

  private flag(value: bool): bool {
    return this.carry(u64(value)) !== 0;
  }

  /** A function travels as its place in the list, and its members follow later. */
  private link(func: PciFunction | null): PciFunction | null {
    if (!this.flag(func !== null)) return null;
    const known = func !== null ? this.functions.indexOf(func) : -1;
    const index = i32(this.number(known < 0 ? this.functions.length : known));
    if (index === this.functions.length) {
      const address = this.carry(func !== null ? func.address : 0);
      this.functions.push(func !== null ? func : new PciFunction(new ConfigSpace(address)));
    }
    return this.functions[index];
  }

  private members(func: PciFunction): void {
    func.config.length = this.number(func.config.length);
    func.vendorId = this.number(func.vendorId);
    func.deviceId = this.number(func.deviceId);
    this.bars(func.bars);
    this.bars(func.virtualBars);
    if (this.flag(func.rom !== null)) func.rom = this.bar(func.rom);
    if (this.flag(func.bridge !== null)) func.bridge = this.bridge(func.bridge);
    this.capabilities(func.capabilities);
    func.route = this.route(func.route);
    func.parent = this.link(func.parent);
    func.physical = this.link(func.physical);
  }

  private bars(bars: Bar[]): void {
    const count = i32(this.number(bars.length));
    for (let i = 0; i < count; i++) bars[i] = this.bar(i < bars.length ? bars[i] : null);
  }

  private bar(known: Bar | null): Bar {
    const bar = known !== null ? known : new Bar(0, 0, 0);
    bar.index = this.number(bar.index);
    bar.offset = this.number(bar.offset);
    bar.kind = this.number(bar.kind);
    bar.prefetchable = this.flag(bar.prefetchable);
    bar.enabled = this.flag(bar.enabled);
    bar.address = this.carry(bar.address);
    bar.formerAddress = this.carry(bar.formerAddress);
    bar.size = this.carry(bar.size);
    bar.ceiling = this.carry(bar.ceiling);
    bar.probe = this.carry(bar.probe);
    return bar;
  }

  private capabilities(capabilities: Capability[]): void {
    const count = i32(this.number(capabilities.length));
    for (let i = 0; i < count; i++) {
      if (i === capabilities.length) capabilities.push(new Capability(0, 0, false, 0));
      const capability = capabilities[i];
      capability.offset = this.number(capability.offset);
      capability.id = this.number(capability.id);
      capability.extended = this.flag(capability.extended);
      capability.version = this.number(capability.version);
    }
  }

  private bridge(known: Bridge | null): Bridge {
    const bridge = known !== null ? known : new Bridge();
    bridge.primary = this.number(bridge.primary);
    bridge.secondary = this.number(bridge.secondary);
    bridge.subordinate = this.number(bridge.subordinate);
    const windows = bridge.windows;
    for (let i = 0, count = i32(this.number(windows.length)); i < count; i++) {
      if (i === windows.length) windows.push(new Window(0, 0, new Range(0, 0)));
      windows[i].kind = this.number(windows[i].kind);
      windows[i].bits = this.number(windows[i].bits);
      windows[i].range.first = this.carry(windows[i].range.first);
      windows[i].range.last = this.carry(windows[i].range.last);
    }
    const children = bridge.children;
    for (let i = 0, count = i32(this.number(children.length)); i < count; i++) {
      children[i] = this.link(i < children.length ? children[i] : null)!;
    }
    return bridge;
  }
}
