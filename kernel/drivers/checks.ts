import { Address } from "../pci/config/address";
import { Check } from "../pci/model/machine";

/** The outcomes of one driver on one function. */
export class Checks {
  list: Check[] = [];
  hasFailed: bool = false;

  constructor(
    private address: Address,
    private driver: string,
  ) {}

  add(test: string, passed: bool, detail: string): bool {
    this.list.push(new Check(this.address, this.driver, test, passed, detail));
    if (!passed) this.hasFailed = true;
    return passed;
  }
}
