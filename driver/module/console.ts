import { postText } from "./mailbox";
import { logLine } from "./tspci";

/** What `console` stands for in a driver. Each line becomes a finding, so it cannot disturb a report's format. */
// biome-ignore lint/complexity/noStaticOnlyClass: it takes the place of a namespace
export class Console {
  static log(text: string = ""): void {
    postText(text);
    logLine();
  }

  static debug(text: string = ""): void {
    Console.log(text);
  }

  static info(text: string = ""): void {
    Console.log(text);
  }

  static warn(text: string = ""): void {
    Console.log(text);
  }

  static error(text: string = ""): void {
    Console.log(text);
  }

  static assert(holds: bool, text: string = ""): void {
    if (!holds) Console.log(`Assertion failed: ${text}`);
  }
}
