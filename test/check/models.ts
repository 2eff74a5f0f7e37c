// The PCI device models of QEMU 7.2 that start without a back end, packed into a few machines.

import { words } from "../support/topologies.ts";

const variants = (name: string) => [name, `${name}-transitional`, `${name}-non-transitional`];
const devices = (list: string[]) => list.flatMap((model) => ["-device", model]);
const withoutRom = (models: string[]) => models.map((model) => `${model},romfile=`);

/** A model shows its PCI Express capability only there. */
const behindPorts = (models: string[]) =>
  models.flatMap((model, index) => [
    `pcie-root-port,id=port${index},chassis=${index + 1}`,
    `${model},bus=port${index}`,
  ]);

const q35 = (list: string[]) => ["-machine", "q35", ...devices(list)];

export const MACHINES: Record<string, string[]> = {
  bridges: q35(
    words(`ioh3420,id=root,chassis=1 x3130-upstream,id=up,bus=root xio3130-downstream,id=down,bus=up,chassis=2
      pcie-pci-bridge,id=plain,bus=down pci-bridge,id=inner,bus=plain,addr=1,chassis_nr=3 edu,bus=inner,addr=1
      i82801b11-bridge,bus=pcie.0 pci-bridge-seat,bus=pcie.0,chassis_nr=4 pxb-pcie,bus=pcie.0,bus_nr=0x80`),
  ),
  cxl: [
    ...["-machine", "q35,cxl=on"],
    ...devices(
      words(`pxb-cxl,id=cxl,bus=pcie.0,bus_nr=0x40 cxl-rp,id=root,bus=cxl,chassis=1 cxl-upstream,id=up,bus=root
        cxl-downstream,bus=up,chassis=2`),
    ),
  ],
  pc: [
    ...["-machine", "pc", "-audiodev", "none,id=mute"],
    ...devices(
      words(`pxb,bus=pci.0,bus_nr=0x40 piix3-usb-uhci piix4-usb-uhci piix4-ide pci-ohci usb-ehci ich9-usb-ehci1
        ich9-usb-ehci2 ich9-usb-uhci1 ich9-usb-uhci2 ich9-usb-uhci3 ich9-usb-uhci4 ich9-usb-uhci5 ich9-usb-uhci6
        AC97,audiodev=mute ES1370,audiodev=mute intel-hda ich9-intel-hda pci-testdev pvpanic-pci i6300esb pci-serial pci-serial-2x pci-serial-4x
        tpci200`).map((model) => (model.includes("bus=") ? model : `${model},bus=pci.0`)),
    ),
  ],
  storage: q35([
    ...words("am53c974 dc390 ich9-ahci lsi53c810 lsi53c895a megasas mptsas1068 sdhci-pci"),
    ...behindPorts(words("megasas-gen2 nvme,serial=disk pvscsi nec-usb-xhci qemu-xhci")),
  ]),
  network: q35(
    withoutRom([
      ...words(`e1000 e1000-82544gc e1000-82545em i82550 i82551 i82557a i82557b i82557c i82558a i82558b i82559a i82559b
        i82559c i82559er i82562 i82801 ne2k_pci pcnet rocker rtl8139 tulip`),
      ...behindPorts(["e1000e", "vmxnet3"]),
    ]),
  ),
  virtio: q35(
    withoutRom([
      ...words("virtio-scsi-pci virtio-net-pci virtio-serial-pci virtio-rng-pci").flatMap(variants),
      ...words("virtio-balloon-pci virtio-keyboard-pci virtio-mouse-pci virtio-tablet-pci virtio-gpu-pci"),
    ]),
  ),
  "virtio behind ports": q35(
    withoutRom(behindPorts(words("virtio-net-pci virtio-rng-pci virtio-balloon-pci-non-transitional"))),
  ),
  displays: q35(withoutRom([...words("VGA secondary-vga qxl"), ...behindPorts(["bochs-display"])])),
  "ati-vga": q35(withoutRom(["ati-vga", "virtio-balloon-pci-transitional"])),
  "cirrus-vga": q35(withoutRom(["cirrus-vga", "AMDVI-PCI"])),
  "qxl-vga": q35(withoutRom(["qxl-vga"])),
  "virtio-vga": q35(withoutRom(["virtio-vga", "virtio-iommu-pci"])),
  "vmware-svga": q35(withoutRom(["vmware-svga"])),
};
