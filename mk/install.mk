# Installing. The launcher and its images stay together in lib/gauley, and bin/gauley is a relative
# link to it, so the tree works wherever it is put.

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^VERSION = "\(.*\)"/\1/p' tools/python/gauley/config.py)
DEB_TREE := $(BUILD)/deb
DEB := $(BUILD)/gauley_$(VERSION)_all.deb
WHEEL_TREE := $(BUILD)/wheel
WHEEL := $(BUILD)/gauley-$(VERSION)-py3-none-any.whl
DIST_INFO := gauley-$(VERSION).dist-info
PACKAGE_FILES = $(shell cd tools/python && find gauley -name '*.py' -o -name py.typed \
	-o -path '*/static/*')
# The other architectures whose images have been built. Those images are installed too.
CARRIED := $(patsubst $(BUILD_ROOT)/%/image.stamp,%, \
	$(wildcard $(OTHER_ARCHES:%=$(BUILD_ROOT)/%/image.stamp)))
CARRIED_IMAGES := $(foreach arch,$(CARRIED),$(addprefix $(arch)/,$(call boot_files,$(arch))))
CARRIED_PACKAGES := $(wildcard $(foreach arch,$(CARRIED), \
	$(patsubst %,$(UNPACKED)/$(arch)/%/package.deb,busybox-static musl-dev)))
# The packages whose code or data the images hold. Their notices go wherever the images do.
BUNDLED := $(CONTENTS) $(if $(WITH_ISO),grub-pc-bin) musl-dev
notice_of = $(wildcard $(call packaged,$(1),/usr/share/doc/$(1)/copyright))

# A command that prints the name and version of a package's source, on a line.
SOURCE_FORMAT := --show --showformat '$${source:Package} (= $${source:Version})\n'
source_of = $(if $(wildcard $(UNPACKED)/$(1)),dpkg-deb,dpkg-query) $(SOURCE_FORMAT) \
	$(or $(wildcard $(UNPACKED)/$(1)/package.deb),$(1))

# The path is passed in the environment, so that spaces and quotes in it need no escaping.
install uninstall: export TARGET = $(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))
deb: export TARGET = $(DEB_TREE)/usr
wheel: export TARGET = $(WHEEL_TREE)

# Each of these copies into the directory $(1), under TARGET. pytest finds the plug-in through the
# metadata beside the package.
define copy_package
for file in $(PACKAGE_FILES); do \
	install -D -m 644 tools/python/$$file "$$TARGET/$(1)/$$file" || exit; \
done
install -D -m 644 -t "$$TARGET/$(1)/$(DIST_INFO)" tools/python/gauley.dist-info/*
echo 'Version: $(VERSION)' >>"$$TARGET/$(1)/$(DIST_INFO)/METADATA"
endef

define copy_images
rm -rf "$$TARGET/$(1)"
for image in $(IMAGES:$(BUILD)/%=%) $(CARRIED_IMAGES); do \
	install -D -m 644 $(BUILD)/$$image "$$TARGET/$(1)/$$image" || exit; \
done
endef

define copy_notices
for notice in $(foreach package,$(BUNDLED),$(call notice_of,$(package))); do \
	package=$$(basename $${notice%/*}); \
	install -D -m 644 $$notice "$$TARGET/$(1)/$$package.copyright" || exit; \
done
endef

define install_tree
umask 022 && rm -rf "$$TARGET/lib/gauley/launcher" "$$TARGET/lib/gauley/python" && mkdir -p "$$TARGET/bin"
install -D -m 755 -t "$$TARGET/lib/gauley" tools/gauley
$(call copy_package,lib/gauley/python)
umask 022 && $(PYTHON) -m compileall -q --invalidation-mode checked-hash -d gauley \
	"$$TARGET/lib/gauley/python/gauley"
$(call copy_images,lib/gauley/images)
ln -sf ../lib/gauley/gauley "$$TARGET/bin/gauley"
install -D -m 644 -t "$$TARGET/include/gauley" uapi/*.h
install -D -m 644 -t "$$TARGET/share/man/man1" tools/gauley.1
$(call copy_notices,share/doc/gauley)
endef

.PHONY: install uninstall deb wheel carried-images version
version:
	@echo $(VERSION)

uninstall: ## Remove what `make install` put under PREFIX
	rm -rf "$$TARGET/lib/gauley" "$$TARGET/include/gauley" "$$TARGET/share/doc/gauley"
	rm -f "$$TARGET/bin/gauley" "$$TARGET/share/man/man1/gauley.1"

ifneq ($(CROSS),)
install deb wheel: image
	$(MAKE) $(call for_arch,x86_64) $@
else
# Rebuild the other architectures' images, because an old one might not work with the new launcher.
install deb wheel: carried-images
carried-images: image
	$(foreach arch,$(CARRIED),$(MAKE) $(call for_arch,$(arch)) image &&) :

install: image ## Install the launcher, images, headers and manual page under PREFIX (and DESTDIR)
	$(call say,INSTALL,$(subst ','\'',$(TARGET)))
	$(install_tree)

deb: image ## Build a Debian package in build/
	$(call say,DEB,$(DEB))
	rm -rf $(DEB_TREE)
	$(install_tree)
	gzip -9n $(DEB_TREE)/usr/share/man/man1/gauley.1
	install -d -m 755 $(DEB_TREE) $(DEB_TREE)/DEBIAN $(DEB_TREE)/usr/lib/python3 \
		$(DEB_TREE)/usr/lib/python3/dist-packages
	ln -s ../../gauley/python/gauley ../../gauley/python/$(DIST_INFO) \
		$(DEB_TREE)/usr/lib/python3/dist-packages
	sources=$$($(foreach package,$(BUNDLED),$(call source_of,$(package)) &&) \
		$(foreach package,$(CARRIED_PACKAGES),dpkg-deb $(SOURCE_FORMAT) $(package) &&) :) && \
	sources=$$(echo "$$sources" | sort -u | paste -sd, | sed 's/,/, /g') && \
	sed -e 's/@VERSION@/$(VERSION)/' -e "s/@SOURCES@/$$sources/" \
		-e "s/@SIZE@/$$(du -sk $(DEB_TREE) | cut -f1)/" tools/control.in >$(DEB_TREE)/DEBIAN/control
	dpkg-deb --root-owner-group -Zgzip --build $(DEB_TREE) $(DEB) >/dev/null

wheel: image ## Build a Python wheel with the images inside, in build/
	$(call say,WHEEL,$(WHEEL))
	rm -rf $(WHEEL_TREE) $(BUILD)/gauley-*.whl
	$(call copy_package,.)
	$(call copy_images,gauley/images)
	$(call copy_notices,$(DIST_INFO)/licenses)
	$(PYTHON) tools/packaging/pack_wheel.py $(WHEEL_TREE) $(WHEEL)
endif
