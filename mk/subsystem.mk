# The pack: the files that another kernel takes, with the example kernel and the page on porting.

SUBSYSTEM := $(BUILD)/subsystem
SUBSYSTEM_PACK := $(BUILD)/gauley-subsystem.tar.gz

SUBSYSTEM_FILES := $(PORTABLE_CORE) $(PORTABLE_DRIVERS) $(wildcard uapi/*.h) \
	$(addprefix porting/example/,Makefile kernel.c linker.ld) \
	$(patsubst %,kernel/lib/%.h,base errno init list parse string) kernel/mm/user.h docs/porting.md

$(SUBSYSTEM)/card: tools/card/main.c tools/fbctl/card.c tools/draw/shapes.c tools/draw/surface.c \
		kernel/font/font.c $(FONT_TABLES) $(wildcard tools/draw/*.h)
	$(call say,HOSTLD)
	mkdir -p $(@D)
	$(HOST_CC) -std=gnu11 -I. $(WARNINGS) -ffunction-sections -Wl,--gc-sections \
		$(filter %.c,$^) -o $@

$(SUBSYSTEM)/porting/example/card.ppm: $(SUBSYSTEM)/card
	mkdir -p $(@D)
	$< >$@

$(SUBSYSTEM_PACK): $(SUBSYSTEM_FILES) $(SUBSYSTEM)/porting/example/card.ppm mk/subsystem.mk
	$(call say,PACK)
	tar -czf $@ --owner=0 --group=0 --transform 's,^,gauley-subsystem/,' $(SUBSYSTEM_FILES) \
		-C $(SUBSYSTEM) porting/example/card.ppm

.PHONY: subsystem
subsystem: $(SUBSYSTEM_PACK) ## Pack the files that another kernel takes, with an example kernel
