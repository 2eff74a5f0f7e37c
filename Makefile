# `make` builds the kernel, its images and the CLI. The other goals are run, test, lint, bench, format and clean.

BIN := node_modules/.bin
PACKAGES := node_modules/.package-lock.json
INSTALL := sh scripts/build/install-packages.sh
QUIETLY := sh scripts/build/quietly.sh
STEP := node build/tools/build.js
BUNDLE := $(BIN)/esbuild --bundle --platform=node --format=esm --target=node20 --log-level=warning

KERNEL_SOURCES := $(shell find kernel -name '*.ts')
SCRIPT_SOURCES := $(shell find scripts -name '*.ts')
SHIM_HEADERS := $(wildcard boot/*.h boot/include/*.h)
ASM_OBJECTS := $(patsubst asm/%.asm,build/asm/%.o,$(wildcard asm/*.asm))
IMAGES := $(addprefix build/tspci.,iso elf pvh bzimage efi)
SHIM_OBJECTS := $(patsubst boot/%.c,build/c/%.o,$(wildcard boot/*.c))

# Looked for when it is needed, since this run may install it. `make PCI_IDS=` builds a kernel without names.
PCI_IDS ?= $(shell ls /usr/share/misc/pci.ids /usr/share/hwdata/pci.ids 2>/dev/null | head -n 1)

# The machine that `make run` boots, and the options of `tspci scan`.
QEMU_ARGS ?= $(shell grep -v '^\#' test/topologies/q35-desktop.args)
OPTIONS ?=

.PHONY: all run test lint format bench clean system-packages always
.DELETE_ON_ERROR:

all: $(IMAGES) build/tspci.wasm build/lib/cli.js build/types/index.d.ts

run:
	@$(INSTALL) build run
	@$(MAKE) -s $(PACKAGES)
	@$(QUIETLY) "Building tspci" $(MAKE) all
	@node build/lib/cli.js scan --iso $(OPTIONS) -- $(QEMU_ARGS)

test: all
	@$(INSTALL) run test
	$(BIN)/vitest run

lint: $(PACKAGES)
	$(BIN)/biome ci --error-on-warnings .
	$(BIN)/tsc -p .
	$(BIN)/tsc -p kernel
	$(BIN)/tsc -p examples

format: $(PACKAGES)
	$(BIN)/biome check --write .

bench: all build/tools/bench.js build/bench/initramfs
	@$(INSTALL) run bench
	@node build/tools/bench.js $(OPTIONS)

clean:
	rm -rf build

system-packages:
	@$(INSTALL) build

# When npm runs this build it has usually installed the packages already. If not, its settings must not carry over.
$(PACKAGES): package-lock.json
	@if [ "$$npm_lifecycle_event" != prepare ] || [ ! -e $(BIN)/esbuild ]; then \
		$(QUIETLY) "Installing the npm packages of package-lock.json" \
			npm ci --include=dev --ignore-scripts --no-audit --no-fund --no-global --no-dry-run --no-json; \
	fi
	@touch $@

build/tools/build.js: $(wildcard scripts/build/*.ts) scripts/host/failure.ts scripts/host/paths.ts $(PACKAGES)
	$(BUNDLE) scripts/build/main.ts --outfile=$@

build/tools/visitors.js: scripts/build/visitors.ts $(PACKAGES)
	$(BUNDLE) $< --packages=external --outfile=$@

build/tools/bench.js: $(SCRIPT_SOURCES) $(PACKAGES)
	$(BUNDLE) scripts/bench/main.ts --packages=external --outfile=$@

build/bench/initramfs: scripts/bench/contenders.sh scripts/bench/floor.asm | system-packages
	@$(INSTALL) bench
	sh $< $(@D)

build/lib/cli.js: $(SCRIPT_SOURCES) $(PACKAGES)
	rm -rf build/lib
	$(BUNDLE) scripts/cli.ts scripts/index.ts --packages=external --splitting --outdir=build/lib
	chmod +x $@

build/types/index.d.ts: $(SCRIPT_SOURCES) $(PACKAGES)
	rm -rf build/types
	$(BIN)/tsc -p scripts/build/tsconfig.types.json

# Changes only when another pci.ids is chosen, or when that file changes.
build/names.source: always | system-packages
	@mkdir -p build
	@$(if $(PCI_IDS),cksum $(PCI_IDS),echo) >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

build/names.bin: build/names.source build/tools/build.js
	$(STEP) names $@ $(PCI_IDS)

build/compiled.wasm: $(KERNEL_SOURCES) asconfig.json build/tools/visitors.js
	$(BIN)/asc kernel/main.ts --transform ./build/tools/visitors.js --outFile $@

build/tspci.wasm: build/compiled.wasm build/tools/build.js
	$(STEP) preinitialize $@ $<

build/c/tspci.c: build/tspci.wasm
	@mkdir -p $(@D)
	$(STEP) translate $@ $<

build/c/tspci.o: build/c/tspci.c $(SHIM_HEADERS) | system-packages
	$(STEP) compile $@ $< -Os

build/c/%.o: boot/%.c build/c/tspci.c $(SHIM_HEADERS) | system-packages
	$(STEP) compile $@ $< -O2

build/asm/payload.o: build/names.bin
build/asm/%.o: asm/%.asm | system-packages
	@mkdir -p $(@D)
	nasm -f elf64 -I build/ $< -o $@

build/tspci.elf: $(ASM_OBJECTS) $(SHIM_OBJECTS) build/c/tspci.o boot/link.ld
	$(STEP) link $@ build/symbols.elf $(filter %.o,$^)

build/tspci.iso: build/tspci.elf scripts/build/iso.sh $(wildcard boot/grub/*) LICENSE NOTICE.md
	sh scripts/build/iso.sh $< $@

build/asm/%.bin: asm/loaders/%.asm asm/loaders/payload.inc | system-packages
	@mkdir -p $(@D)
	nasm -f bin -I asm/loaders/ $< -o $@

build/tspci.bzimage: build/asm/bzimage.bin
build/tspci.efi: build/asm/efi.bin
build/tspci.pvh build/tspci.bzimage build/tspci.efi: build/tspci.elf
	$(STEP) wrap $@ build/tspci.elf
