// What AssemblyScript's runtime offers, and its own type declarations leave out.

declare function __pin(object: usize): usize;
declare function __collect(): void;
