/** Lower case, without a prefix, padded with zeros to `digits`. */
export function hex(value: u64, digits: i32 = 1): string {
  return value.toString(16).padStart(digits, "0");
}
