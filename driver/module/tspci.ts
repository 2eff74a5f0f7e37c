// The kernel's exports, from kernel/drivers/linked/services.ts. A `device` is the number that Request.Start gave.

export declare function post(value: u64): void;
export declare function take(): u64;

export declare function now(): u64;
export declare function waitAMoment(): void;
export declare function reachOf(address: u64): u32;
export declare function readConfig(address: u64, offset: u32, bytes: u32): u32;
export declare function writeConfig(address: u64, offset: u32, bytes: u32, value: u32): void;

export declare function reachLine(file: u32, line: u32): void;
export declare function watchDriver(): void;
export declare function failDriver(): void;
export declare function logLine(): void;

export declare function addDriver(index: u32): void;
export declare function postSubject(): void;
export declare function addCheck(device: u32, passed: bool): void;
export declare function enableDevice(device: u32): void;
export declare function enableBusMastering(device: u32): void;
export declare function setPowerState(device: u32, state: i32): bool;
export declare function resetDevice(device: u32, method: i32): bool;
export declare function mapBar(device: u32, index: u32): void;
export declare function allocateDma(device: u32, size: u32, addressBits: u32): void;
export declare function requestInterrupt(device: u32, vectors: u32): u32;
export declare function maskInterrupt(device: u32, index: u32, masked: bool): bool;
export declare function releaseInterrupt(device: u32): void;
export declare function releaseDevice(device: u32): void;
