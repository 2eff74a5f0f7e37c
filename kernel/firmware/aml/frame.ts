import { Cursor } from "./cursor";
import { heapBytes } from "./evaluation";
import { Op } from "./opcodes";
import { segment } from "./spelling";
import { Node, NodeType } from "./tree";
import { NONE, Value } from "./values";

const FRAME_BYTES: u64 = 256;
const VARIABLE_COUNT: i32 = 15;
const VARIABLE_NAME = segment("VAR");

export enum Flow {
  Normal,
  Break,
  Continue,
  Return,
  /** The rest of the block is an Else that is due. */
  IntoElse,
}

/** Code in execution: a method call, a table being loaded, or a declaration that was put off. */
export class Frame extends Cursor {
  /** Numbers the method call; zero outside one. */
  call: u32 = 0;
  flow: Flow = Flow.Normal;
  loopDepth: u32 = 0;
  result: Value = NONE;
  /** The names that end with this call. */
  declared: Node[] | null = null;
  private variables: StaticArray<Node | null> | null = null;

  constructor(
    public scope: Node,
    at: usize,
    end: usize,
  ) {
    super(at, end);
    heapBytes.spend(FRAME_BYTES);
  }

  get isInMethod(): bool {
    return this.call !== 0;
  }

  resumeAfter(flow: Flow): bool {
    if (this.flow !== flow) return false;
    this.flow = Flow.Normal;
    return true;
  }

  /** Locals and arguments are nodes outside the tree, so one kind of reference serves for them and for names. */
  variable(op: Op): Node {
    if (this.variables === null) this.variables = new StaticArray<Node | null>(VARIABLE_COUNT);
    const variables = this.variables!;
    const index = op - Op.Local0;
    if (variables[index] === null) {
      variables[index] = new Node(this.scope, VARIABLE_NAME, op < Op.Arg0 ? NodeType.Local : NodeType.Argument);
    }
    return variables[index]!;
  }
}
