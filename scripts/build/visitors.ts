// A transform for asc. The collector finds an object's visitor through a switch with one nested block for each class,
// and a few hundred of those overflow wasm2c's stack. This puts a binary search in its place.

import type { Program } from "assemblyscript";
import binaryen from "binaryen";

const SWITCH = "~lib/rt/__visit_members";
/** How far before an object its class's ID lies. */
const ID_OFFSET = 8;

export default class Visitors {
  /** asc fills this in. */
  declare program: Program;

  afterCompile(module: binaryen.Module): void {
    const { i32, local } = module;
    const classes = [...this.program.managedClasses.values()].sort((a, b) => a.id - b.id);
    const [object, cookie, id] = [0, 1, 2].map((index) => (): number => local.get(index, binaryen.i32));
    const search = (first: number, end: number): number => {
      const middle = (first + end) >> 1;
      if (first < middle) {
        return module.if(i32.lt_u(id(), i32.const(classes[middle].id)), search(first, middle), search(middle, end));
      }
      const { isPointerfree, internalName } = classes[first];
      return isPointerfree ? module.nop() : module.call(`${internalName}~visit`, [object(), cookie()], binaryen.none);
    };
    const readId = local.set(2, i32.load(0, 4, i32.sub(object(), i32.const(ID_OFFSET))));
    const parameters = binaryen.createType([binaryen.i32, binaryen.i32]);
    module.removeFunction(SWITCH);
    module.addFunction(
      SWITCH,
      parameters,
      binaryen.none,
      [binaryen.i32],
      module.block(null, [readId, search(0, classes.length)]),
    );
  }
}
