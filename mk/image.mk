# The images: the kernel (kernel.mk), the initramfs, and for a PC one GRUB ISO for BIOS and UEFI.

AGENT := $(GUEST)/gauley-agent

# What boot/grub.cfg uses, and the partition maps that grub-mkrescue's own start-up script loads.
GRUB_PARTITION_MAPS := acorn amiga apple bsd dfly dvh gpt msdos plan sun sunpc
GRUB_MODULES := normal configfile search test regexp multiboot2 all_video newc iso9660 boot \
	echo serial terminal terminfo sleep true $(GRUB_PARTITION_MAPS:%=part_%)

# All that the launcher needs for `--boot direct`, and then for every way of booting.
boot_files = gauley.elf $(if $(filter arm64,$(1)),Image) initramfs.cpio
DIRECT_IMAGES := $(addprefix $(BUILD)/,$(call boot_files,$(ARCH))) $(GUEST_TABLES)
IMAGES := $(DIRECT_IMAGES) $(if $(WITH_ISO),$(BUILD)/gauley.iso)

# The stamp tells the launcher that the images were up to date, even if nothing had to be built.
# Where Python may not keep its bytecode, as in many containers, each run would compile the launcher.
.PHONY: image
image: $(IMAGES) guest-tables ## Build the kernel, the initramfs and the ISO; ARCH=riscv64 or arm64
	touch $(BUILD)/image.stamp
	$(PYTHON) -m compileall -qq tools/python/gauley || :

$(AGENT): $(call guest_objects,tools/agent/*.c)
	$(guest_link)

$(BUILD)/initramfs.cpio: $(BUSYBOX) $(AGENT) $(GUEST_PROGRAMS) $(shell find tools/rootfs) \
		tools/make-initramfs tools/python/gauley/files/cpio.py
	$(call say,CPIO)
	$(PYTHON) tools/make-initramfs $@ $(BUSYBOX) $(AGENT) $(GUEST_PROGRAMS)

# fs.lst is emptied. Otherwise GRUB would try every module in it on each disk that it cannot read.
$(BUILD)/gauley.iso: $(BUILD)/gauley.elf $(BUILD)/initramfs.cpio boot/grub.cfg mk/image.mk
	$(call say,ISO)
	rm -rf $(BUILD)/iso
	install -D -m 644 -t $(BUILD)/iso/boot $(BUILD)/gauley.elf $(BUILD)/initramfs.cpio
	install -D -m 644 -t $(BUILD)/iso/boot/grub boot/grub.cfg
	for platform in i386-pc x86_64-efi; do \
		install -D -m 644 /dev/null $(BUILD)/iso/boot/grub/$$platform/fs.lst; done
	grub-mkrescue --install-modules='$(GRUB_MODULES)' --fonts= --locales= --themes= -o $@ \
		$(BUILD)/iso -volid GAULEY >$@.log 2>&1 || { cat $@.log; exit 1; }
