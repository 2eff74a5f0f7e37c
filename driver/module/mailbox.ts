import { Transfer } from "../../kernel/drivers/linked/protocol";
import { post, take } from "./tspci";

export function postText(text: string): void {
  post(text.length);
  for (let i = 0; i < text.length; i++) post(text.charCodeAt(i));
}

export class Receiver extends Transfer {
  protected carry(_value: u64): u64 {
    return take();
  }
}
