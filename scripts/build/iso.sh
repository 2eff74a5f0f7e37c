#!/bin/sh
# iso.sh KERNEL OUTPUT: one image that boots under BIOS and UEFI, as a CD and as a disk.
set -eu

kernel=$1
output=$2
config=$(dirname "$0")/../../boot/grub
grub=/usr/lib/grub
mkimage=$(command -v grub-mkimage || command -v grub2-mkimage)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/tree
mkdir -p "$tree/boot/grub/i386-pc" "$tree/idle" "$tree/efi/boot"
# The parser of built-in configurations knows no comments.
for name in bios uefi; do grep -v '^#' "$config/$name.cfg" >"$work/$name.cfg"; done

# The padding leaves room for a kernel with more drivers, which `tspci image` writes over this one.
cp "$kernel" "$tree/boot/tspci.elf"
truncate -s '>5M' "$tree/boot/tspci.elf"
cp "$config/grub.cfg" "$tree/boot/grub/"
cp "$config/../../NOTICE.md" "$config/../../LICENSE" "$tree/"

# BIOS: a core image that knows just enough to boot. The menu's modules are read only when a key is down.
"$mkimage" -O i386-pc-eltorito -c "$work/bios.cfg" -p /boot/grub -o "$tree/boot/bios.img" \
  biosdisk iso9660 multiboot memrw
for state in 0-1e 20-1e; do ln -s ../boot/tspci.elf "$tree/idle/$state"; done
for module in normal keystatus sleep test; do
  echo "$module"
  sed -n "s/^$module://p" "$grub/i386-pc/moddep.lst" | tr ' ' '\n'
done | sort -u | while read -r module; do
  [ -z "$module" ] || cp "$grub/i386-pc/$module.mod" "$tree/boot/grub/i386-pc/"
done

# UEFI: the firmware loads GRUB from a FAT image. The copy outside it serves sticks made by copying the files.
"$mkimage" -O x86_64-efi -c "$work/uefi.cfg" -p /boot/grub -o "$tree/efi/boot/bootx64.efi" \
  iso9660 fat part_gpt part_msdos search_fs_file multiboot2 efi_gop normal keystatus sleep test iorw
mformat -C -f 1440 -i "$tree/boot/uefi.img" ::
mcopy -s -i "$tree/boot/uefi.img" "$tree/efi" ::

xorriso -report_about WARNING -as mkisofs -quiet -r -no-pad -V TSPCI -o "$output" \
  -b boot/bios.img -no-emul-boot -boot-load-size 4 -boot-info-table \
  --grub2-boot-info --grub2-mbr "$grub/i386-pc/boot_hybrid.img" --protective-msdos-label \
  --efi-boot boot/uefi.img -efi-boot-part --efi-boot-image \
  "$tree" 2>"$work/log" || { cat "$work/log" >&2; exit 1; }
