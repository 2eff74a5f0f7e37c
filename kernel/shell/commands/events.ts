// Tells of events: to a person as text, and to a program as JSON.

import { deadlineAfter, hasPassed } from "../../hw/clock";
import { idle } from "../../hw/interrupts";
import { out } from "../../hw/output";
import { Event } from "../../live/events";
import { addressText } from "../../pci/config/address";
import { JsonStream } from "../../report/json-stream";
import { writeFunctionAddress } from "../../report/json-words";
import { collectGarbage } from "../../util/heap";
import { Command, Request } from "../request";

const LONGEST_WATCH_SECONDS: u32 = 86_400;
const NAP_MICROSECONDS: u32 = 10_000;

function writeAsJson(event: Event): void {
  const json = new JsonStream();
  out.freshLine().text("tspci: event ");
  json.open("", "{");
  json.text("kind", event.kind);
  writeFunctionAddress(json, "address", event.address);
  event.writeDetails(json);
  json.text("message", event.message);
  json.close("}\n");
}

/** False if there were none. */
export function writeEvents(request: Request): bool {
  const events = request.live.events;
  let event = events.next();
  if (event === null) return false;
  if (events.lost > 0) out.text("warning: ").decimal(events.lost).text(" earlier events were not kept\n");
  events.lost = 0;
  for (; event !== null; event = events.next()) {
    if (request.isSubscribed) writeAsJson(event);
    else out.text(event.kind).text(" ").text(addressText(event.address)).text(": ").printable(event.message).newline();
  }
  out.flush();
  return true;
}

/** A watch may last, so it collects as it goes: it holds nothing that the request does not. */
function watch(request: Request): void {
  const isOpenEnded = request.carrier.hasPerson && !request.line.nextWord();
  const seconds = request.number(LONGEST_WATCH_SECONDS, isOpenEnded ? LONGEST_WATCH_SECONDS : 0);
  if (!request.end()) return;
  if (isOpenEnded) out.text("Watching until a key is pressed.\n");
  request.live.attend();
  for (const deadline = deadlineAfter(1000 * seconds); ; idle(NAP_MICROSECONDS)) {
    if (request.live.isDue) request.live.attend();
    if (writeEvents(request)) collectGarbage();
    if (hasPassed(deadline) || request.carrier.isInterrupted(isOpenEnded)) return;
  }
}

function subscribe(request: Request): void {
  if (request.end()) request.isSubscribed = true;
}

export const WATCH = new Command("watch", "[SECONDS]", "tell of cards that come and go, and of errors", watch);
export const SUBSCRIBE = new Command("subscribe", "", "from now on, tell of each event at once, as JSON", subscribe);
