#!/bin/sh
# contenders.sh FOLDER: builds what tspci is measured against: floor.bin, grub.iso, vmlinuz and initramfs.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"
rm -rf work
mkdir -p work/grub work/root/bin work/root/sys work/root/dev work/root/usr/share/misc
nasm -f bin "$here/floor.asm" -o floor.bin

# GRUB's lspci, in a core image as small as tspci's own.
cat >work/grub.cfg <<'END'
serial
terminal_output serial
lspci -i
outl 0xf4 0
END
grub-mkimage -O i386-pc-eltorito -c work/grub.cfg -p / -o work/grub/boot.img serial terminal lspci iorw
xorriso -report_about SORRY -as mkisofs -quiet -o grub.iso -b boot.img -no-emul-boot -boot-load-size 4 \
  -boot-info-table work/grub 2>/dev/null

# Debian's kernel and busybox are unpacked here, not installed.
cd work
apt-cache show busybox-static >/dev/null 2>&1 || { echo "The benchmark needs apt's package lists: run apt-get update" >&2; exit 1; }
kernel=$(apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: \(linux-image-[0-9].*\)/\1/p' | head -n 1)
echo "Downloading $kernel and busybox-static" >&2
apt-get download -qq "$kernel" busybox-static 2>/dev/null
dpkg-deb --fsys-tarfile linux-image-*.deb | tar -xO --wildcards './boot/vmlinuz-*' >../vmlinuz
dpkg-deb --fsys-tarfile busybox-static_*.deb | tar -xO --wildcards '*bin/busybox' >root/bin/busybox
lspci=$(command -v lspci)
cp "$lspci" root/bin/lspci
ldd "$lspci" | grep -o '/[^ ]*' | xargs cp --parents -L -t root
cp /usr/share/misc/pci.ids root/usr/share/misc/
cat >root/init <<'END'
#!/bin/busybox sh
/bin/busybox mount -t sysfs sysfs /sys
/bin/lspci -nnv
/bin/busybox poweroff -f
END
chmod +x root/init root/bin/busybox
(cd root && find . | cpio --quiet -o -H newc) >../initramfs
cd ..
rm -rf work
