#!/bin/sh
# Installs the missing Debian packages of one group: build, run, test or bench.
set -eu

missing=""

# need PACKAGE EVIDENCE...: the package is missing unless one of these commands or files exists.
need() {
  package=$1
  shift
  for evidence; do
    case $evidence in
      /*) [ -e "$evidence" ] && return 0 ;;
      *) command -v "$evidence" >/dev/null && return 0 ;;
    esac
  done
  missing="$missing $package"
}

for group; do
  case $group in
    build)
      need gcc "${TSPCI_CROSS:-}gcc"
      need nasm nasm
      need grub-common grub-mkimage grub2-mkimage
      need grub-pc-bin /usr/lib/grub/i386-pc/kernel.img
      need grub-efi-amd64-bin /usr/lib/grub/x86_64-efi/kernel.img
      need xorriso xorriso
      need mtools mformat
      # PCI_IDS= asks for a kernel without names.
      [ -n "${PCI_IDS+set}" ] || need pci.ids /usr/share/misc/pci.ids /usr/share/hwdata/pci.ids
      ;;
    run)
      need qemu-system-x86 qemu-system-x86_64
      need ovmf "${TSPCI_OVMF:-/usr/share/OVMF/OVMF_CODE_4M.fd}" /usr/share/edk2/ovmf/OVMF_CODE.fd
      ;;
    test)
      need pciutils lspci
      need acpica-tools iasl
      need git git
      need bochs bochs
      need bochs-term /usr/lib/x86_64-linux-gnu/bochs/plugins/libbx_term_gui.so
      need bochsbios /usr/share/bochs/BIOS-bochs-latest
      need vgabios /usr/share/vgabios/vgabios.bin
      need bsdutils script
      need xxd xxd
      need bsdextrautils hexdump
      ;;
    bench)
      need cpio cpio
      need time /usr/bin/time
      need pciutils lspci
      ;;
  esac
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
  echo "tspci needs these Debian packages, or your system's equivalents. Install them and try again:$missing" >&2
  exit 1
fi
sudo=""
if [ "$(id -u)" != 0 ]; then
  sudo=sudo
  if ! command -v sudo >/dev/null; then
    echo "There is no sudo here. As root, run: apt-get install$missing" >&2
    exit 1
  fi
fi
quietly="$(dirname "$0")/quietly.sh"
# shellcheck disable=SC2086 # Without sudo, no word.
sh "$quietly" "Updating the package lists with ${sudo:+sudo }apt-get" $sudo apt-get update -qq ||
  echo "apt-get update failed; trying the package lists at hand" >&2
# shellcheck disable=SC2086 # One word for each package.
sh "$quietly" "Installing with ${sudo:+sudo }apt-get:$missing" \
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
