# The pack: the files that another kernel takes, with the example kernels and the page on porting.

SUBSYSTEM := $(BUILD)/subsystem
SUBSYSTEM_PACK := $(BUILD)/gauley-subsystem.tar.gz

SUBSYSTEM_FILES := $(PORTABLE_CORE) $(PORTABLE_DRIVERS) $(PORTABLE_LIBRARY) $(wildcard uapi/*.h) \
	$(filter-out %/boot.c,$(wildcard kernel/conformance/*)) \
	$(shell find porting -name objects -prune -o -type f -print) \
	$(patsubst %,kernel/lib/%.h,base errno init list parse string) kernel/mm/user.h \
	kernel/arch/riscv64/bits.c docs/porting.md
SUBSYSTEM_GENERATED := porting/example/card.ppm kernel/font/tables.c

$(SUBSYSTEM)/card: tools/card/main.c tools/fbctl/card.c tools/draw/shapes.c tools/draw/surface.c \
		kernel/font/font.c $(FONT_TABLES) \
		$(wildcard tools/draw/*.h kernel/pixel/*.[ch] kernel/pixel/fast/words*.c)
	$(call say,HOSTLD)
	mkdir -p $(@D)
	$(HOST_CC) -std=gnu11 -I. $(WARNINGS) -DPIXEL_VECTORS=0 -ffunction-sections -Wl,--gc-sections \
		$(filter %.c,$^) -o $@

$(SUBSYSTEM)/porting/example/card.ppm: $(SUBSYSTEM)/card
	mkdir -p $(@D)
	$< >$@

# Spleen's licence asks for its notice to go with any copy of the fonts.
$(SUBSYSTEM)/kernel/font/tables.c: $(FONT_TABLES)
	mkdir -p $(@D)
	{ sed 's,^,// ,' $(wildcard $(SPLEEN_DIR)/../doc/fonts-spleen/copyright) </dev/null; cat $<; } >$@

$(SUBSYSTEM_PACK): $(SUBSYSTEM_FILES) $(SUBSYSTEM_GENERATED:%=$(SUBSYSTEM)/%) mk/subsystem.mk
	$(call say,PACK)
	tar -czf $@ --owner=0 --group=0 --transform 's,^,gauley-subsystem/,' $(sort $(SUBSYSTEM_FILES)) \
		-C $(SUBSYSTEM) $(SUBSYSTEM_GENERATED)

.PHONY: subsystem
subsystem: $(SUBSYSTEM_PACK) ## Pack the files that another kernel takes, with example kernels
