# The console's fonts, converted from Debian's fonts-spleen.

FONT_TABLES := $(BUILD)/generated/font_tables.c

KERNEL_GENERATED += $(FONT_TABLES)
HOST_SOURCES += $(FONT_TABLES) kernel/font/font.c

$(FONT_TABLES): tools/font/convert.py $(wildcard $(SPLEEN_DIR)/spleen-*)
	@mkdir -p $(@D)
	$(call say,GEN)
	$(PYTHON) $< $(SPLEEN_DIR) $@
