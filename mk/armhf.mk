# ARCH=armhf builds the arm64 images, and tests them with 32-bit ARM programs. Those are the guest's
# usual test programs, compiled again into build/arm64/armhf.

ifeq ($(TEST_ARCH),armhf)
ARMHF := $(BUILD)/armhf
ARMHF_MUSL := $(UNPACKED)/armhf/musl-dev
# A 32-bit program has no vDSO under the real clock.
ARMHF_SOURCES := $(filter-out %/vdso.c,$(wildcard tests/vm/guest/*.c tests/vm/guest/armhf/*.c))
armhf_objects = $(patsubst %.c,$(ARMHF)/obj/%.o,$(wildcard $(1)))

$(ARMHF)/%: private override GUEST_CC = arm-linux-gnueabihf-gcc -specs $(ARMHF)/musl.specs

$(ARMHF)/musl.specs: $(ARMHF_MUSL)/usr/lib/arm-linux-musleabihf/musl-gcc.specs
	mkdir -p $(@D)
	sed 's|/usr/|$(ARMHF_MUSL)&|g' $< >$@

$(ARMHF)/obj/%.o: %.c $(ARMHF)/musl.specs
	$(call say,CC)
	mkdir -p $(@D)
	$(GUEST_CC) $(GUEST_CFLAGS) -mcpu=cortex-a7 -mfpu=neon -iquotetests/vm/guest/armhf -MMD -MP -c $< -o $@

$(ARMHF)/tests/%: $(ARMHF)/obj/tests/vm/guest/%.o
	$(guest_link)
$(ARMHF)/tests/%: $(ARMHF)/obj/tests/vm/guest/armhf/%.o
	$(guest_link)
$(ARMHF)/tests/abuse: $(call armhf_objects,tests/vm/guest/abuse/*.c)
	$(guest_link)

$(ARMHF)/tests/drm-refusals $(ARMHF)/tests/drm-scene: $(ARMHF)/obj/tools/draw/kms.o

.PHONY: armhf-tests
armhf-tests: $(addprefix $(ARMHF)/tests/,abuse $(basename $(notdir $(ARMHF_SOURCES))))

-include $(shell find $(ARMHF)/obj -name '*.d' 2>/dev/null)
endif
