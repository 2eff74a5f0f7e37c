// Lets an editor resolve "tspci/driver". The compiler is pointed at the same file by scripts/images/driver.ts.
export * from "../kernel/drivers/api";
