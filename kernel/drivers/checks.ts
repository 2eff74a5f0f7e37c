import { Address, addressText } from "../pci/config/address";
import { Check } from "../pci/model/machine";
import { Outcomes } from "./outcomes";
import { scene } from "./scene";

/** The outcomes of one driver on one function. */
export class Checks extends Outcomes {
  list: Check[] = [];
  hasFailed: bool = false;

  constructor(
    private address: Address,
    private driver: string,
  ) {
    super();
  }

  add(test: string, passed: bool, detail: string): bool {
    this.list.push(new Check(this.address, this.driver, test, passed, detail));
    if (!passed) this.hasFailed = true;
    const tail = detail.length > 0 ? `: ${detail}` : "";
    scene.note(`${passed ? "pass" : "FAIL"}: ${addressText(this.address)} ${this.driver} ${test}${tail}`);
    return passed;
  }
}
