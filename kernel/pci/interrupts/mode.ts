export enum IrqMode {
  None,
  Pic,
  IoApic,
  /** MSI-X, else MSI, else the pin. */
  Msi,
  /** No irq= was given: like Msi for drivers, and like None otherwise. */
  Unset,
}
