/** Such as `PN` and a part number. Each character of the value stands for one byte. */
export class Keyword {
  constructor(
    public name: string,
    public value: string,
    public writable: bool,
  ) {}
}

/** A function's Vital Product Data, as far as it could be read. */
export class ProductData {
  name: string | null = null;
  keywords: Keyword[] = [];
  /** `good` or `bad`; null if there is none. */
  checksum: string | null = null;
  /** Why the data ends early. */
  problem: string | null = null;
}
