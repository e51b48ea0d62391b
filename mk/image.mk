# The images: the kernel (kernel.mk), the initramfs, and one GRUB ISO for BIOS and UEFI.

BUSYBOX ?= /bin/busybox
AGENT := $(GUEST)/gauley-agent
GRUB_MODULES := normal configfile search search_fs_file test multiboot2 all_video newc iso9660 boot

# All that the launcher needs for `--boot direct`, and then for every way of booting.
DIRECT_IMAGES := $(BUILD)/gauley.elf $(BUILD)/initramfs.cpio $(GUEST_FORMAT_NAMES)
IMAGES := $(DIRECT_IMAGES) $(BUILD)/gauley.iso

.PHONY: image
image: $(IMAGES) ## Build the kernel, the initramfs and the ISO

$(AGENT): $(call guest_objects,tools/agent/*.c)
	$(guest_link)

$(BUILD)/initramfs.cpio: $(BUSYBOX) $(AGENT) $(GUEST_PROGRAMS) $(shell find tools/rootfs) \
		tools/make-initramfs tools/launcher/cpio.py
	$(call say,CPIO)
	$(PYTHON) tools/make-initramfs $@ $(BUSYBOX) $(AGENT) $(GUEST_PROGRAMS)

$(BUILD)/gauley.iso: $(BUILD)/gauley.elf $(BUILD)/initramfs.cpio boot/grub.cfg
	$(call say,ISO)
	rm -rf $(BUILD)/iso
	install -D -m 644 -t $(BUILD)/iso/boot $(BUILD)/gauley.elf $(BUILD)/initramfs.cpio
	install -D -m 644 -t $(BUILD)/iso/boot/grub boot/grub.cfg
	grub-mkrescue --install-modules='$(GRUB_MODULES)' --fonts= --locales= --themes= -o $@ \
		$(BUILD)/iso -volid GAULEY >$@.log 2>&1 || { cat $@.log; exit 1; }
