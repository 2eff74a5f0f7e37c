// Single Root I/O Virtualization (extended ID 0x10).

import { decimal, flag, hexadecimal, Register } from "../register";

export const VF_ENABLED = flag("enabled", 0);
export const VF_MEMORY_SPACE = flag("memorySpace", 3);
export const ARI_HIERARCHY = flag("ariHierarchy", 4);
export const SRIOV_CONTROL = new Register("control", 0x08, 16, [VF_ENABLED, VF_MEMORY_SPACE, ARI_HIERARCHY]);

export const TOTAL_VFS = new Register("totalVfs", 0x0e, 16, [decimal("totalVfs", 0, 15)]);
export const NUMBER_OF_VFS = new Register("numVfs", 0x10, 16, [decimal("numVfs", 0, 15)]);
export const FIRST_VF_OFFSET = new Register("firstVfOffset", 0x14, 16, [decimal("firstVfOffset", 0, 15)]);
export const VF_STRIDE = new Register("vfStride", 0x16, 16, [decimal("vfStride", 0, 15)]);
export const VF_DEVICE_ID = new Register("vfDeviceId", 0x1a, 16, [hexadecimal("vfDeviceId", 0, 15)]);
export const SYSTEM_PAGE_SIZE = new Register("systemPageSize", 0x20, 32, [hexadecimal("systemPageSize", 0, 31)]);
export const FIRST_VF_BAR: u32 = 0x24;
export const VF_BAR_COUNT: u32 = 6;
